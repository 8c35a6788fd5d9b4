#include "capture/feed.h"

#include "base/complain.h"
#include "base/interrupt.h"
#include "capture/capture_file.h"
#include "capture/libpcap_feed.h"

#include <sys/stat.h>

enum {
    PROGRESS_AFTER = G_USEC_PER_SEC,
    PROGRESS_EVERY = G_USEC_PER_SEC / 5,
};

struct feed {
    char *const *paths; /* those not yet opened */
    const char *name;
    source *input;
    capture_file *file;
    libpcap_feed *live;
    uint64_t *counts;
    uint64_t frames;
    uint64_t frames_before_file;
    /* For progress */
    int64_t next_report; /* monotonic microseconds */
    uint64_t total_bytes;
    uint64_t finished_bytes;
};

feed *feed_from_files(char *const *paths, bool progress, uint64_t *counts)
{
    feed *inputs = g_new0(feed, 1);
    inputs->paths = paths;
    inputs->counts = counts;
    inputs->next_report = progress ? g_get_monotonic_time() + PROGRESS_AFTER : INT64_MAX;
    for (struct stat status; progress && *paths != NULL; paths++) {
        inputs->total_bytes += stat(*paths, &status) == 0 ? (uint64_t)status.st_size : 0;
    }
    return inputs;
}

static void report_failure(feed *inputs, const GError *error)
{
    uint64_t read = inputs->frames - inputs->frames_before_file;
    inputs->counts[COUNT_FAILED_INPUTS]++;
    if (read > 0) {
        complain("%s: %s (after packet %" G_GUINT64_FORMAT ")", inputs->name, error->message, read);
    } else {
        complain("%s: %s", inputs->name, error->message);
    }
}

feed *feed_from_interface(const char *name, const char *filter, uint64_t *counts)
{
    static char *const no_paths[] = {NULL};
    g_autoptr(GError) error = NULL;
    feed *inputs = feed_from_files(no_paths, false, counts);
    inputs->name = name;
    inputs->live = libpcap_open_interface(name, filter, &error);
    if (inputs->live == NULL) {
        report_failure(inputs, error);
    } else {
        interrupt_catch();
        complain("listening on %s; Ctrl-C ends the capture", name);
    }
    return inputs;
}

static void close_file(feed *inputs)
{
    if (inputs->input != NULL) {
        inputs->finished_bytes += source_position(inputs->input);
        capture_file_free(g_steal_pointer(&inputs->file));
        source_close(g_steal_pointer(&inputs->input));
    }
}

void feed_close(feed *inputs)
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
    g_free(inputs);
}

bool feed_may_wait(const feed *inputs)
{
    return inputs->input == NULL || source_is_stream(inputs->input);
}

const char *feed_name(const feed *inputs)
{
    return inputs->name;
}

static void open_next_file(feed *inputs, GError **error)
{
    const char *path = *inputs->paths++;
    inputs->name = source_name(path);
    inputs->frames_before_file = inputs->frames;
    inputs->input = source_open(path, error);
    if (inputs->input != NULL) {
        inputs->file = capture_file_new(inputs->input);
        if (source_is_stream(inputs->input)) {
            interrupt_catch();
        }
    }
}

static bool read_files(feed *inputs, batch *frames)
{
    while (inputs->file != NULL || *inputs->paths != NULL) {
        g_autoptr(GError) error = NULL;
        if (inputs->file == NULL) {
            open_next_file(inputs, &error);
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

static bool read_interface(feed *inputs, batch *frames)
{
    g_autoptr(GError) error = NULL;
    bool read = libpcap_read(inputs->live, frames, &error);
    if (error != NULL) {
        report_failure(inputs, error);
    }
    return read;
}

static void report_progress(feed *inputs)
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

bool feed_read(feed *inputs, batch *frames)
{
    if (!(inputs->live != NULL ? read_interface(inputs, frames) : read_files(inputs, frames))) {
        return false;
    }
    for (size_t at = 0; at < frames->count; at++) {
        frames->frames[at].stamp.frame = inputs->frames + at + 1;
    }
    inputs->frames += frames->count;
    if (g_get_monotonic_time() >= inputs->next_report) {
        report_progress(inputs);
    }
    return true;
}
