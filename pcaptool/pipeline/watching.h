/* Shows a tracer those frames of a batch that made no event, and that it has a use for, in their
 * order. */
#ifndef PIPELINE_WATCHING_H
#define PIPELINE_WATCHING_H

#include "pipeline/parallel_stage.h"

/* Set the first three, and zero the rest. */
typedef struct {
    tracer *clients;
    const batch *frames;
    const parallel_stage *decoded;
    size_t frame; /* the next */
} batch_watch;

/* Goes on to just before the frame with the index `end`. */
void batch_watch_until(batch_watch *watch, size_t end);

#endif
