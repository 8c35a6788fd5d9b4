/* Counts how each URI and DOA lookup ended. */
#ifndef STATS_LOOKUPS_H
#define STATS_LOOKUPS_H

#include "stats/statistics.h"

typedef struct lookups lookups;

lookups *lookups_new(statistics *results);

/* Counts the queries that still wait as unanswered. */
void lookups_free(lookups *pending);

void lookups_observe(lookups *pending, const observation *seen);

/* Begins to fetch what that will need for a query. */
void lookups_fetch_query(const lookups *pending, const observation *seen);

#endif
