/* Counts how each URI and DOA lookup ended. */
#ifndef STATS_LOOKUPS_H
#define STATS_LOOKUPS_H

#include "stats/lookup_list.h"
#include "stats/statistics.h"

typedef struct lookups lookups;

/* `list` gets a row for each lookup that is counted. It may be NULL. */
lookups *lookups_new(statistics *results, lookup_list *list);

/* Ends the lookups that have waited long enough by `time`. Without this call, a lookup may end only
 * when much other traffic has followed. */
void lookups_advance(lookups *pending, uint64_t time);

/* Counts the queries that still wait at the capture's `end`. */
void lookups_free(lookups *pending, uint64_t end);

/* The matcher that must pair the messages, and what takes its results. */
matcher *lookups_matcher(const lookups *pending);
void lookups_take_pair(lookups *pending, const observation *observed, const question *asked,
                       match_result paired);

/* Takes every message, for what is not paired: mDNS announcements, and SRV answers. */
void lookups_observe(lookups *pending, const observation *observed);

/* Begins to prefetch what a query will need. */
void lookups_prefetch_query(const lookups *pending, const observation *observed);

#endif
