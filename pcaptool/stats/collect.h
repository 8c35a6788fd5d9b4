/* Reads captures into the statistics. */
#ifndef STATS_COLLECT_H
#define STATS_COLLECT_H

#include "pipeline/pipeline.h"
#include "stats/statistics.h"

/* Leaves the catalog open, for a partial result or for more. */
void collect_statistics(const pipeline_plan *plan, statistics *results);

/* Fills only the traffic counts and the catalog, which it closes. */
void collect_distinct_records(const pipeline_plan *plan, statistics *results);

#endif
