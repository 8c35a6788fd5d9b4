/* The bytes of a file or pipe, decompressed if their content says so. */
#ifndef CAPTURE_SOURCE_H
#define CAPTURE_SOURCE_H

#include <glib.h>
#include <stdbool.h>
#include <stdint.h>

typedef struct source source;

/* "-" is standard input. */
source *source_open(const char *path, GError **error);
void source_close(source *input);

G_DEFINE_AUTOPTR_CLEANUP_FUNC(source, source_close)

/* What to call `path` in a message. */
const char *source_name(const char *path);

/* Gives as many bytes as are ready, waiting only while there are none. Returns 0 at the end, and
 * at a fault, which sets `error` once all that precedes it has been given. */
size_t source_read(source *input, uint8_t *bytes, size_t capacity, GError **error);

/* True for a pipe or the like, which may never end. */
bool source_is_stream(const source *input);

/* Bytes taken from the file so far, before decompression. */
uint64_t source_position(const source *input);

#endif
