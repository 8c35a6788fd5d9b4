#include "capture/capture_file.h"

#include "base/counter.h"
#include "capture/dnstap.h"
#include "capture/format.h"
#include "capture/libpcap_input.h"
#include "system/complain.h"

#include <string.h>

struct capture_file {
    source *input;
    const char *path;
    const text_opener *text;
    bool is_text;
    format_parser *parse;
    format_state state;
    converter other;     /* in place of `parse` */
    GByteArray *carried; /* the partial record at the end of the last batch */
    GError *fault;
};

capture_file *capture_file_new(source *input, const char *path, const text_opener *text)
{
    capture_file *file = g_new0(capture_file, 1);
    file->input = input;
    file->path = path;
    file->text = text;
    file->carried = g_byte_array_sized_new(FORMAT_HEAD_SIZE);
    return file;
}

void capture_file_free(capture_file *file)
{
    if (file->other.read != NULL) {
        file->other.close(file->other.state);
    }
    g_clear_pointer(&file->state.interfaces, g_array_unref);
    g_clear_error(&file->fault);
    g_byte_array_unref(file->carried);
    g_free(file);
}

bool capture_file_is_text(const capture_file *file)
{
    return file->is_text;
}

void capture_file_add_counts(const capture_file *file, uint64_t *counts)
{
    counts[COUNT_TEXT_INPUTS] += file->is_text;
    counts[LOST_IN_KERNEL] += MAX(file->state.drops, file->state.drops_between_packets);
    for (counter each = 0; file->other.counts != NULL && each < COUNTER_COUNT; each++) {
        counts[each] += file->other.counts[each];
    }
}

static bool read_more(capture_file *file, batch *frames)
{
    if (frames->size == frames->capacity) {
        batch_reserve(frames, 2 * frames->capacity);
    }
    /* A buffer that one large block has grown is still filled only as far as the cache reaches. */
    size_t room = MIN(frames->capacity - frames->size, BATCH_SIZE);
    size_t got = source_read(file->input, frames->bytes + frames->size, room, &file->fault);
    frames->size += got;
    return got > 0;
}

static void choose_format(capture_file *file, batch *frames)
{
    while (frames->size < FORMAT_HEAD_SIZE && read_more(file, frames)) {
    }
    cursor head = cursor_over(frames->bytes, frames->size);
    if (file->fault != NULL) {
        return;
    }
    if (format_is_pcapng(head)) {
        file->parse = format_parse_pcapng;
    } else if (format_is_pcap_standard(head)) {
        file->parse = format_parse_pcap;
    } else if (format_is_pcap_dialect(head)) {
        source_put_back(file->input, frames->bytes, frames->size);
        file->other = libpcap_open_file(file->input, &file->fault);
    } else if (dnstap_is_next(head)) {
        source_put_back(file->input, frames->bytes, frames->size);
        file->other = dnstap_open(file->input);
    } else if (file->text != NULL && format_is_text(head)) {
        source_put_back(file->input, frames->bytes, frames->size);
        file->other = file->text->open(file->input, file->path, file->text->options);
        file->is_text = true;
    } else {
        g_autofree char *description = format_describe_foreign(head);
        fail(&file->fault, "%s", description);
    }
}

static void parse_batch(capture_file *file, batch *frames)
{
    for (;;) {
        cursor in = cursor_over(frames->bytes, frames->size);
        file->parse(&file->state, &in, frames, &file->fault);
        if (frames->count > 0 || file->fault != NULL) {
            g_byte_array_append(file->carried, cursor_here(&in), (guint)cursor_left(&in));
            return;
        }
        frames->size = cursor_left(&in);
        if (in.at > 0) {
            memmove(frames->bytes, cursor_here(&in), frames->size);
        }
        if (!read_more(file, frames)) {
            if (frames->size > 0 && file->fault == NULL) {
                fail(&file->fault, "cut off in the middle of a packet or header");
            }
            return;
        }
    }
}

bool capture_file_read(capture_file *file, batch *frames, GError **error)
{
    batch_reserve(frames, MAX(file->carried->len, BATCH_SIZE));
    frames->count = 0;
    frames->size = file->carried->len;
    memcpy(frames->bytes, file->carried->data, frames->size);
    g_byte_array_set_size(file->carried, 0);

    if (file->parse == NULL && file->other.read == NULL && file->fault == NULL) {
        choose_format(file, frames);
    }
    frames->text_file = NULL;
    if (file->other.read != NULL) {
        return file->other.read(file->other.state, frames, error);
    }
    if (file->parse != NULL && file->fault == NULL) {
        parse_batch(file, frames);
    }
    if (frames->count == 0 && file->fault != NULL) {
        g_propagate_error(error, g_error_copy(file->fault));
    }
    return frames->count > 0;
}
