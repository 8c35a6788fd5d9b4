/* Reads captures into the statistics. */
#ifndef STATS_COLLECT_H
#define STATS_COLLECT_H

#include "pipeline/pipeline.h"
#include "stats/lookup_list.h"
#include "stats/statistics.h"

/* Leaves the record table open, for a partial result or for more. `keys` learns those of the
 * capture. */
void collect_statistics(const pipeline_config *config, key_store *keys, bool with_discoveries,
                        statistics *results);

/* Fills only the traffic counts, the record table, which it closes, and if asked the discoveries.
 */
void collect_distinct_records(const pipeline_config *config, key_store *keys, bool with_discoveries,
                              statistics *results);

/* Counts only the lookups, and passes a row for each to `list`. `after_batch` is as in a consumer.
 */
void collect_lookups(const pipeline_config *config, lookup_list *list, bool (*after_batch)(void),
                     statistics *results);

#endif
