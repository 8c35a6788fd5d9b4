/* Frames travel from the reader to the later stages in batches. */
#ifndef CAPTURE_BATCH_H
#define CAPTURE_BATCH_H

#include "base/bounds.h"
#include "packet/frame.h"

#include <stdbool.h>
#include <stddef.h>

/* Large enough to make system calls and thread handovers rare, and small enough that a batch is
 * still in the processor's cache when it is decoded. */
enum { BATCH_SIZE = SMALL_IF_FUZZING(256, 2) * 1024 };

/* Zero it to begin. Its memory is used again from one filling to the next. */
typedef struct {
    uint8_t *bytes;
    size_t size;
    size_t capacity;
    frame *frames;
    size_t count;
    size_t room;
    const char *text_file; /* whose lines the frames are, or NULL; good until the next is read */
    bool begins_input;
} batch;

void batch_clear(batch *frames);

/* Makes room for `capacity` bytes in all. */
void batch_reserve(batch *frames, size_t capacity);

void batch_grow_frames(batch *frames);

/* Adds a frame whose bytes are in the batch already. Its number counts within its own file. */
static inline void batch_add(batch *frames, frame added)
{
    if (frames->count == frames->room) {
        batch_grow_frames(frames);
    }
    frames->frames[frames->count++] = added;
}

#endif
