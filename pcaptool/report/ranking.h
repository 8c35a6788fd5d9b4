/* The entries of a table with the highest scores. */
#ifndef REPORT_RANKING_H
#define REPORT_RANKING_H

#include "base/table.h"

typedef struct {
    uint64_t score;
    const void *value;
} ranked;

typedef struct {
    const table *things;
    size_t top;       /* 0 for all */
    uint64_t least;   /* that can still get a place */
    uint64_t offered; /* entries with a score */
    GArray *best;     /* of ranked */
} ranking;

void ranking_init(ranking *list, const table *things, size_t top);

/* A score of 0 gets no place. */
void ranking_offer(ranking *list, const void *value, uint64_t score);

/* The best first; equal scores in the order of their keys. The caller releases the array. */
GArray *ranking_finish(ranking *list);

#endif
