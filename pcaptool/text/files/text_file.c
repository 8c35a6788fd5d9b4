#include "text/files/text_file.h"

#include "base/bounds.h"
#include "capture/encoding.h"
#include "system/complain.h"

#include <errno.h>
#include <string.h>

enum { STEP = SMALL_IF_FUZZING(256, 2) * 1024, HEAD_SIZE = 4 };

void text_stream_clear(text_stream *stream)
{
    g_clear_error(&stream->fault);
    if (stream->converter != NULL) {
        g_iconv_close(stream->converter);
    }
    if (stream->raw != NULL) {
        g_string_free(stream->raw, TRUE);
    }
}

static void read_raw(text_stream *stream)
{
    size_t size = stream->raw->len;
    g_string_set_size(stream->raw, size + STEP);
    size_t got =
        source_read(stream->input, (uint8_t *)stream->raw->str + size, STEP, &stream->fault);
    g_string_truncate(stream->raw, size + got);
    stream->ended = got == 0;
}

/* A character that is cut in two waits for its rest. */
static void convert(text_stream *stream, GString *text)
{
    char *from = stream->raw->str;
    gsize left = stream->raw->len;
    if (stream->converter == NULL) {
        g_string_append_len(text, from, (gssize)left);
        g_string_truncate(stream->raw, 0);
        return;
    }
    size_t size = text->len;
    gsize room = 2 * left;
    char *to = g_string_set_size(text, size + room)->str + size;
    bool broken =
        g_iconv(stream->converter, &from, &left, &to, &room) == (gsize)-1 && errno != EINVAL;
    g_string_truncate(text, (size_t)(to - text->str));
    g_string_erase(stream->raw, 0, from - stream->raw->str);
    if ((broken || (stream->ended && left > 1)) && stream->fault == NULL) {
        stream->ended =
            !fail(&stream->fault,
                  "it begins as UTF-16 or UTF-32, but the rest is not valid in that encoding");
    }
}

/* A file that was converted twice has two returns before each line feed. In a file without line
 * feeds, each return ends a line. */
static void unify_line_ends(text_stream *stream, GString *text, size_t start)
{
    stream->has_line_feeds |= memchr(text->str + start, '\n', text->len - start) != NULL;
    if (!stream->after_return && memchr(text->str + start, '\r', text->len - start) == NULL) {
        return;
    }
    size_t kept = start;
    for (size_t at = start; at < text->len; at++) {
        char byte = text->str[at];
        bool is_same_end =
            stream->after_return && (byte == '\n' || (byte == '\r' && stream->has_line_feeds));
        if (!is_same_end) {
            text->str[kept++] = (char)(byte == '\r' ? '\n' : byte);
        }
        stream->after_return = byte == '\r';
    }
    g_string_truncate(text, kept);
}

void text_stream_fill(text_stream *stream, GString *text, size_t wanted)
{
    static const char byte_order_mark[] = "\xef\xbb\xbf";
    stream->ended |= stream->input == NULL;
    stream->raw = stream->raw != NULL ? stream->raw : g_string_new(NULL);
    while (!stream->ended && text->len < wanted) {
        size_t start = text->len;
        bool first = !stream->begun;
        read_raw(stream);
        if (first && stream->raw->len < 2 * (size_t)HEAD_SIZE && !stream->ended) {
            continue;
        }
        const char *encoding =
            first ? wide_encoding(cursor_over((const uint8_t *)stream->raw->str, stream->raw->len))
                  : NULL;
        if (encoding != NULL) {
            stream->converter = g_iconv_open("UTF-8", encoding);
            stream->converter = stream->converter != (GIConv)-1 ? stream->converter : NULL;
        }
        stream->begun = true;
        convert(stream, text);
        while (first && g_str_has_prefix(text->str + start, byte_order_mark)) {
            g_string_erase(text, (gssize)start, (gssize)strlen(byte_order_mark));
        }
        unify_line_ends(stream, text, start);
    }
}

GString *text_file_read(const char *path, size_t limit, GError **error)
{
    g_autoptr(source) input = source_open(path, error);
    if (input == NULL) {
        return NULL;
    }
    g_autoptr(GString) text = g_string_new(NULL);
    text_stream stream = {.input = input};
    text_stream_fill(&stream, text, limit + 1);
    bool read = stream.fault == NULL;
    if (!read) {
        g_propagate_error(error, g_steal_pointer(&stream.fault));
    } else if (text->len > limit) {
        read = fail(error, "it is larger than the limit of %zu MiB", limit / MEBIBYTE);
    }
    text_stream_clear(&stream);
    return read ? g_steal_pointer(&text) : NULL;
}
