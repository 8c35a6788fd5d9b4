/* Pairs URI and DOA queries with their responses, and counts how each lookup ended. */
#ifndef STATS_LOOKUPS_H
#define STATS_LOOKUPS_H

#include "stats/statistics.h"

typedef struct lookups lookups;

/* With NULL for the statistics it only pairs. */
lookups *lookups_new(statistics *results);

/* Counts the queries that still wait as unanswered. */
void lookups_free(lookups *pending);

/* True if the message has no question, but answers a query of ours all the same. */
bool lookups_observe(lookups *pending, const observation *seen);

/* What does that for each message of a run. */
consumer lookups_consumer(lookups *pending);

#endif
