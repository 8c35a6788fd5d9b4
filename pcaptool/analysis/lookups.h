/* Pairs URI and DOA queries with their responses, and counts how each lookup ended. */
#ifndef ANALYSIS_LOOKUPS_H
#define ANALYSIS_LOOKUPS_H

#include "analysis/tally.h"

typedef struct lookups lookups;

lookups *lookups_new(tally *results);

/* Counts the queries that still wait as unanswered. */
void lookups_free(lookups *pending);

/* True if the message has no question, but answers a query of ours all the same. */
bool lookups_observe(lookups *pending, const observation *seen);

/* What does that for each message of a run. */
consumer lookups_consumer(lookups *pending);

#endif
