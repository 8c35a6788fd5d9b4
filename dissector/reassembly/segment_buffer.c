#include "reassembly/segment_buffer.h"

#include <glib.h>
#include <string.h>

/* What the allocator and the index add to each piece. */
enum { PIECE_OVERHEAD = sizeof(piece) + 32, FIRST_ROOM = 4 };

piece piece_slice(const piece *run, int64_t start, int64_t end)
{
    size_t skipped = MIN((size_t)(start - run->position), run->captured);
    size_t length = (size_t)(end - start);
    return (piece){start, length, MIN(length, run->captured - skipped), run->bytes + skipped,
                   run->stamp};
}

static void insert(segment_buffer *held, size_t index, piece run)
{
    if (held->first + held->count == held->room) {
        piece **old = held->pieces;
        held->room = MAX(FIRST_ROOM, 2 * held->count);
        held->pieces = g_new(piece *, held->room);
        if (old != NULL) {
            memcpy(held->pieces, old + held->first, held->count * sizeof(piece *));
        }
        held->first = 0;
        g_free(old);
    }
    piece *copy = g_malloc(sizeof *copy + run.captured);
    *copy = run;
    copy->bytes = memcpy(copy + 1, run.bytes, run.captured);

    piece **place = held->pieces + held->first + index;
    memmove(place + 1, place, (held->count - index) * sizeof(piece *));
    *place = copy;
    held->count++;
    held->memory += (uint32_t)run.captured + PIECE_OVERHEAD;
}

/* The index of the first piece that ends after `position`. */
static size_t search(const segment_buffer *held, int64_t position)
{
    size_t low = 0;
    for (size_t high = held->count; low < high;) {
        size_t middle = low + (high - low) / 2;
        if (piece_end(segment_buffer_at(held, middle)) <= position) {
            low = middle + 1;
        } else {
            high = middle;
        }
    }
    return low;
}

size_t segment_buffer_add(segment_buffer *held, const piece *run)
{
    size_t added = 0;
    int64_t at = run->position;
    for (size_t index = search(held, at); at < piece_end(run); index++) {
        int64_t hole_end = piece_end(run);
        if (index < held->count) {
            hole_end = MIN(hole_end, segment_buffer_at(held, index)->position);
        }
        if (at < hole_end) {
            insert(held, index, piece_slice(run, at, hole_end));
            added += (size_t)(hole_end - at);
        }
        at = piece_end(segment_buffer_at(held, index));
    }
    return added;
}

piece *segment_buffer_take(segment_buffer *held)
{
    piece *first = held->pieces[held->first++];
    held->memory -= (uint32_t)first->captured + PIECE_OVERHEAD;
    if (--held->count == 0) {
        g_free(held->pieces);
        *held = (segment_buffer){0};
    }
    return first;
}

void segment_buffer_clear(segment_buffer *held)
{
    while (held->count > 0) {
        g_free(segment_buffer_take(held));
    }
}
