/* Text that people have saved or pasted, made plain UTF-8: UTF-16 and UTF-32 are converted, a
 * byte-order mark is dropped, and every line ends with LF alone. */
#ifndef TEXT_FILES_TEXT_FILE_H
#define TEXT_FILES_TEXT_FILE_H

#include "capture/source.h"

/* Set `input`, and zero the rest. Without an input, it has ended already. */
typedef struct {
    source *input;
    GError *fault;
    bool ended;
    bool begun;
    bool after_return; /* the last byte was CR */
    bool has_line_feeds;
    GIConv converter; /* or NULL */
    GString *raw;     /* what is not yet converted */
} text_stream;

void text_stream_clear(text_stream *stream);

/* Appends to `text` until it has `wanted` bytes, or the input ends or fails. */
void text_stream_fill(text_stream *stream, GString *text, size_t wanted);

/* Reads at most `limit` bytes from `path` ("-" is standard input), decompressed if need be. */
GString *text_file_read(const char *path, size_t limit, GError **error);

#endif
