/* Runs captures through every stage. Any thread may read the next batch, one at a time, and then
 * sift it alongside the others. The calling thread alone assembles, in capture order, and one other
 * runs the consumer's follower. So the results are the same for any number of threads, and each
 * table stays in one core's cache. */
#ifndef ANALYSIS_PIPELINE_H
#define ANALYSIS_PIPELINE_H

#include "analysis/examiner.h"
#include "packet/filter.h"
#include "packet/packet.h"

typedef struct {
    char *const *paths;    /* ends with NULL */
    const char *interface; /* in place of the paths, or NULL */
    filter *filter;        /* or NULL */
    uint64_t packet_limit; /* of those that pass the filter; 0 for none */
    port_set ports;
    interest wanted;
    int threads;
    bool progress;
} pipeline_plan;

/* Adds what it saw to `total`. Inputs that fail are reported as they do. */
void pipeline_run(const pipeline_plan *plan, const consumer *user, census *total);

#endif
