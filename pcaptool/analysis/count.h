/* Reads captures into a tally. */
#ifndef ANALYSIS_COUNT_H
#define ANALYSIS_COUNT_H

#include "analysis/pipeline.h"
#include "analysis/tally.h"

/* Leaves the catalog open, for a partial result or for more. */
void count_everything(const pipeline_plan *plan, tally *results);

/* Fills only the census and the catalog, which it closes. */
void count_distinct_records(const pipeline_plan *plan, tally *results);

#endif
