/* Runs captures through every stage. Any thread may read the next batch, one at a time, and then
 * decode it alongside the others. The calling thread alone runs the ordered stage, and one
 * other runs the consumer's follower. So the results are the same for any number of threads, and
 * each table stays in one core's cache. */
#ifndef PIPELINE_PIPELINE_H
#define PIPELINE_PIPELINE_H

#include "packet/capture_filter.h"
#include "packet/packet.h"
#include "pipeline/message_filter.h"

typedef struct {
    char *const *paths;     /* ends with NULL */
    const char *interface;  /* in place of the paths, or NULL */
    capture_filter *filter; /* or NULL */
    uint64_t packet_limit;  /* of those that pass the filter; 0 for none */
    port_set ports;
    interest wanted;
    int threads;
    bool progress;
} pipeline_plan;

/* Adds what it saw to `total`. Inputs that fail are reported as they do. */
void pipeline_run(const pipeline_plan *plan, const consumer *user, traffic_counts *total);

#endif
