/* The messages of a batch that have records, in the order that they were assembled, kept for a
 * consumer's follower. */
#ifndef ANALYSIS_TRAIL_H
#define ANALYSIS_TRAIL_H

#include "analysis/examiner.h"

typedef struct {
    GPtrArray *messages; /* of observation */
    scratch copies;
} trail;

void trail_init(trail *kept);
void trail_clear(trail *kept);

/* Keeps a message that lives as long as its batch. */
void trail_add(trail *kept, const observation *seen);

/* Keeps one that does not, because it came from reassembly. */
void trail_add_copy(trail *kept, const observation *seen);

/* Passes the messages on and forgets them. What `desk` counts has been counted before. */
void trail_replay(trail *kept, examiner *desk, const consumer *follower);

#endif
