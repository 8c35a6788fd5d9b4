#include "capture/batch.h"

#include <glib.h>

enum { FIRST_ROOM = 256 };

void batch_clear(batch *frames)
{
    g_free(frames->bytes);
    g_free(frames->frames);
    *frames = (batch){0};
}

void batch_reserve(batch *frames, size_t capacity)
{
    if (capacity > frames->capacity) {
        frames->capacity = capacity;
        frames->bytes = g_realloc(frames->bytes, capacity);
    }
}

void batch_grow_frames(batch *frames)
{
    frames->room = MAX(FIRST_ROOM, 2 * frames->room);
    frames->frames = g_renew(frame, frames->frames, frames->room);
}
