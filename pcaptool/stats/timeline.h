/* Lookups over time, in a fixed number of steps that widen as the capture grows. Each width is a
 * multiple of the last and steps are counted from 1970, so timelines add up exactly. */
#ifndef STATS_TIMELINE_H
#define STATS_TIMELINE_H

#include "pipeline/observation.h"

enum { TIMELINE_STEPS = 128 };

typedef struct {
    uint64_t lookups[LOOKUP_KINDS];
    uint64_t failed; /* of those */
} timeline_step;

/* Zero it to begin. */
typedef struct {
    uint64_t width; /* nanoseconds; 0 while it is empty */
    uint64_t first; /* step numbers: a time over the width */
    uint64_t last;
    timeline_step steps[TIMELINE_STEPS]; /* by step number, wrapping round */
} timeline;

/* Adds counts at `time`, and widens the steps to at least `width`, which may be 0. */
void timeline_add(timeline *line, uint64_t time, uint64_t width, const timeline_step *counts);

static inline const timeline_step *timeline_at(const timeline *line, uint64_t step)
{
    return &line->steps[step % TIMELINE_STEPS];
}

#endif
