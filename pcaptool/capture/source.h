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

/* Has the next reads give these bytes first. */
void source_put_back(source *input, const uint8_t *bytes, size_t size);

/* How many threads a decompressor may use. Set it before the first read. */
void source_set_threads(source *input, unsigned threads);

/* True if a pipe has nothing to give, even after a short wait. */
bool source_is_idle(source *input);

/* Known after the first read. */
bool source_is_compressed(const source *input);

/* True for a pipe or the like, which may never end. */
bool source_is_stream(const source *input);

/* Bytes taken from the file so far, before decompression. */
uint64_t source_position(const source *input);

#endif
