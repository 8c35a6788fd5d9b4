/* Runs captures through every stage. Any thread may read the next batch, one at a time, and then
 * decode it alongside the others. The calling thread alone runs the ordered stage, and one other
 * the second consumer. So the results are the same for any number of threads, and each table
 * stays in one core's cache. A decompressor has a window to keep there too, so while the input is
 * compressed one thread reads it all, and the others do the rest. */
#ifndef PIPELINE_PIPELINE_H
#define PIPELINE_PIPELINE_H

#include "pipeline/frame_selection.h"
#include "pipeline/message_filter.h"

typedef struct {
    input_config inputs;
    frame_selection selection;
    port_set ports;
    filter_options wanted;
    unsigned failed_before; /* inputs of another kind that could not be read, such as keys */
} pipeline_config;

/* Adds what it saw to `total`. Inputs that fail are reported as they do. */
void pipeline_run(const pipeline_config *config, const consumer *user, traffic_counts *total);

#endif
