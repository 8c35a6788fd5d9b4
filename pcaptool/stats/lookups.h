/* Counts how each URI and DOA lookup ended. */
#ifndef STATS_LOOKUPS_H
#define STATS_LOOKUPS_H

#include "stats/statistics.h"

typedef struct lookups lookups;

lookups *lookups_new(statistics *results);

/* Counts the queries that still wait as unanswered. */
void lookups_free(lookups *pending);

void lookups_observe(lookups *pending, const observation *seen);

/* What does that for each message of a run. */
consumer lookups_consumer(lookups *pending);

#endif
