/* Bytes that came out of order, kept sorted until what precedes them arrives. Where two overlap,
 * the first to arrive stands. */
#ifndef REASSEMBLY_SEGMENT_BUFFER_H
#define REASSEMBLY_SEGMENT_BUFFER_H

#include "base/stamp.h"

#include <stdbool.h>
#include <stddef.h>

/* A run of a datagram or stream. The bytes beyond `captured` were cut by the snap length. */
typedef struct {
    int64_t position;
    size_t length;
    size_t captured;
    const uint8_t *bytes;
    stamp stamp;
} piece;

static inline int64_t piece_end(const piece *run)
{
    return run->position + (int64_t)run->length;
}

/* The part of `run` from `start` to `end`, which must lie within it. */
piece piece_slice(const piece *run, int64_t start, int64_t end);

/* Zero it to begin. */
typedef struct {
    piece **pieces;
    uint32_t first;
    uint32_t count;
    uint32_t room;
    uint32_t memory; /* bytes in use, overhead included */
} segment_buffer;

/* Copies in whatever the buffer lacks of `run`, and returns how many bytes that was. */
size_t segment_buffer_add(segment_buffer *held, const piece *run);

static inline const piece *segment_buffer_at(const segment_buffer *held, size_t index)
{
    return held->pieces[held->first + index];
}

/* Removes the first piece. The caller releases it with g_free(). */
piece *segment_buffer_take(segment_buffer *held);

void segment_buffer_clear(segment_buffer *held);

#endif
