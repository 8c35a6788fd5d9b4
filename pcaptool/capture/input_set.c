#include "capture/input_set.h"

#include "base/bounds.h"
#include "capture/capture_file.h"
#include "capture/libpcap_input.h"
#include "system/complain.h"
#include "system/interrupt.h"

#include <sys/stat.h>

enum {
    PROGRESS_AFTER = G_USEC_PER_SEC,
    PROGRESS_EVERY = G_USEC_PER_SEC / 5,
};

typedef struct {
    uint64_t first;
    uint64_t last;
    guint place; /* among the files, as they were given */
} time_span;

struct input_set {
    const input_config *config;
    char *const *paths; /* those not yet opened */
    const char *name;
    source *input;
    capture_file *file;
    libpcap_input *live;
    int64_t live_since; /* in monotonic microseconds */
    uint64_t *counts;
    uint64_t frames;
    uint64_t frames_before_file;
    GArray *spans; /* of each file that had packets */

    /* The stretch of frames whose numbers run on from one place in one file */
    char *stretch_file;      /* NULL before an input's first frame */
    uint64_t stretch_number; /* the last so far, within the file */
    /* For progress */
    int64_t next_report; /* monotonic microseconds */
    uint64_t total_bytes;
    uint64_t finished_bytes;
};

static void report_failure(input_set *inputs, const GError *error)
{
    uint64_t read = inputs->frames - inputs->frames_before_file;
    inputs->counts[COUNT_FAILED_INPUTS]++;
    if (read > 0 && (inputs->file == NULL || !capture_file_is_text(inputs->file))) {
        complain("%s: %s (after packet %" G_GUINT64_FORMAT ")", inputs->name, error->message, read);
    } else {
        complain("%s: %s", inputs->name, error->message);
    }
}

static void open_interface(input_set *inputs, const char *filter)
{
    g_autoptr(GError) error = NULL;
    inputs->name = inputs->config->interface;
    inputs->live = libpcap_open_interface(inputs->name, filter,
                                          (int)(inputs->config->buffer_size * 1024), &error);
    if (inputs->live == NULL) {
        report_failure(inputs, error);
    } else {
        interrupt_catch();
        inputs->live_since = g_get_monotonic_time();
        complain("listening on %s; Ctrl-C ends the capture", inputs->name);
    }
}

input_set *input_set_open(const input_config *config, const char *filter, uint64_t *counts)
{
    input_set *inputs = g_new0(input_set, 1);
    inputs->config = config;
    inputs->paths = config->paths;
    inputs->counts = counts;
    inputs->spans = g_array_new(FALSE, FALSE, sizeof(time_span));
    inputs->next_report = INT64_MAX;
    if (config->interface != NULL) {
        open_interface(inputs, filter);
    } else if (config->progress) {
        inputs->next_report = g_get_monotonic_time() + PROGRESS_AFTER;
        struct stat status;
        for (char *const *path = config->paths; *path != NULL; path++) {
            inputs->total_bytes += stat(*path, &status) == 0 ? (uint64_t)status.st_size : 0;
        }
    }
    return inputs;
}

static int compare_spans(const void *left_item, const void *right_item)
{
    const time_span *left = left_item;
    const time_span *right = right_item;
    return (left->first > right->first) - (left->first < right->first);
}

/* Order matters only between files so close in time that an exchange may span both. */
static void count_disorder(GArray *spans, uint64_t *counts)
{
    g_array_sort(spans, compare_spans);
    uint64_t latest = 0;
    for (guint at = 1; at < spans->len; at++) {
        const time_span *before = &g_array_index(spans, time_span, at - 1);
        const time_span *span = before + 1;
        latest = MAX(latest, before->last);
        if (span->first < latest) {
            counts[COUNT_OVERLAPPING_INPUTS]++;
        } else if (span->place != before->place + 1 && span->first - latest < LIMIT_QUERY_WAIT) {
            counts[COUNT_UNORDERED_INPUTS]++;
        }
    }
}

static void close_file(input_set *inputs)
{
    g_clear_pointer(&inputs->stretch_file, g_free);
    if (inputs->input != NULL) {
        capture_file_add_counts(inputs->file, inputs->counts);
        inputs->finished_bytes += source_position(inputs->input);
        capture_file_free(g_steal_pointer(&inputs->file));
        source_close(g_steal_pointer(&inputs->input));
    }
}

void input_set_close(input_set *inputs)
{
    show_progress(NULL);
    close_file(inputs);
    if (inputs->live != NULL) {
        libpcap_drops(inputs->live, &inputs->counts[LOST_IN_KERNEL],
                      &inputs->counts[LOST_AT_INTERFACE]);
        complain("%" G_GUINT64_FORMAT " packets dropped by the kernel",
                 inputs->counts[LOST_IN_KERNEL]);
        libpcap_close(inputs->live);
    }
    count_disorder(inputs->spans, inputs->counts);
    g_array_unref(inputs->spans);
    g_free(inputs);
}

bool input_set_may_wait(const input_set *inputs)
{
    return inputs->input == NULL || source_is_stream(inputs->input);
}

bool input_set_is_compressed(const input_set *inputs)
{
    return inputs->input != NULL && source_is_compressed(inputs->input);
}

const char *input_set_name(const input_set *inputs)
{
    return inputs->name;
}

static void open_next_file(input_set *inputs, GError **error)
{
    const char *path = *inputs->paths++;
    inputs->name = source_name(path);
    inputs->frames_before_file = inputs->frames;
    inputs->input = source_open(path, error);
    if (inputs->input != NULL) {
        source_set_threads(inputs->input, inputs->config->threads);
        inputs->file = capture_file_new(inputs->input, path, inputs->config->text);
        if (source_is_stream(inputs->input)) {
            interrupt_catch();
        }
    }
}

static bool read_files(input_set *inputs, batch *frames)
{
    while (inputs->file != NULL || *inputs->paths != NULL) {
        g_autoptr(GError) error = NULL;
        if (inputs->file == NULL) {
            open_next_file(inputs, &error);
        }
        if (inputs->file != NULL && !capture_file_is_text(inputs->file) &&
            source_is_idle(inputs->input)) {
            frames->count = 0;
            return true;
        }
        if (inputs->file != NULL && capture_file_read(inputs->file, frames, &error)) {
            return true;
        }
        /* Ctrl-C may stop a pipe anywhere, which is no fault of the pipe's. */
        bool stopped = inputs->input != NULL && source_is_stream(inputs->input) && interrupt_seen();
        if (error != NULL && !stopped) {
            report_failure(inputs, error);
        }
        close_file(inputs);
    }
    return false;
}

static bool read_interface(input_set *inputs, batch *frames)
{
    g_autoptr(GError) error = NULL;
    uint64_t seconds = (uint64_t)(g_get_monotonic_time() - inputs->live_since) / G_USEC_PER_SEC;
    if (inputs->config->duration > 0 && seconds >= inputs->config->duration && !interrupt_seen()) {
        interrupt_now();
    }
    bool read = libpcap_read(inputs->live, frames, &error);
    if (error != NULL) {
        report_failure(inputs, error);
    }
    return read;
}

static void report_progress(input_set *inputs)
{
    uint64_t done = inputs->finished_bytes + source_position(inputs->input);
    g_autofree char *size = g_format_size(done);
    g_autoptr(GString) line = g_string_new(NULL);
    g_string_printf(line, "uridoa: read %s, %" G_GUINT64_FORMAT " packets", size, inputs->frames);
    if (done <= inputs->total_bytes) {
        g_string_append_printf(line, " (%.0f%%)",
                               100.0 * (double)done / (double)inputs->total_bytes);
    }
    show_progress(line->str);
    inputs->next_report = g_get_monotonic_time() + PROGRESS_EVERY;
}

static bool has_times(const input_set *inputs)
{
    return inputs->file == NULL || !capture_file_is_text(inputs->file);
}

/* A capture is one stretch. A text begins another with each file that it includes or returns to. */
static void begin_stretch(input_set *inputs, const batch *frames)
{
    bool text = frames->text_file != NULL;
    const char *named = inputs->live != NULL ? inputs->name : inputs->paths[-1];
    const char *file = text ? frames->text_file : named;
    uint64_t number = text ? frames->frames[0].stamp.frame : 1;
    if (inputs->stretch_file != NULL &&
        (!text || (number >= inputs->stretch_number && strcmp(file, inputs->stretch_file) == 0))) {
        return;
    }
    g_free(inputs->stretch_file);
    inputs->stretch_file = g_strdup(file);
    inputs->stretch_number = number - 1;
    if (inputs->config->origins != NULL) {
        origins_add(inputs->config->origins, inputs->frames + 1, (origin){file, number, text});
    }
    if (has_times(inputs)) {
        g_array_append_vals(inputs->spans,
                            &(time_span){frames->frames[0].stamp.time, 0, inputs->spans->len}, 1);
    }
}

static void number_frames(input_set *inputs, batch *frames)
{
    begin_stretch(inputs, frames);
    const stamp *last = &frames->frames[frames->count - 1].stamp;
    uint64_t shift = inputs->frames - inputs->stretch_number;
    inputs->stretch_number = last->frame;
    for (size_t at = 0; shift != 0 && at < frames->count; at++) {
        frames->frames[at].stamp.frame += shift;
    }
    inputs->frames = last->frame;
    if (has_times(inputs)) {
        g_array_index(inputs->spans, time_span, inputs->spans->len - 1).last = last->time;
    }
}

bool input_set_read(input_set *inputs, batch *frames)
{
    if (!(inputs->live != NULL ? read_interface(inputs, frames) : read_files(inputs, frames))) {
        return false;
    }
    guint inputs_before = inputs->spans->len;
    if (frames->count > 0) {
        number_frames(inputs, frames);
    }
    frames->begins_input = inputs->spans->len > inputs_before;
    if (g_get_monotonic_time() >= inputs->next_report) {
        report_progress(inputs);
    }
    return true;
}
