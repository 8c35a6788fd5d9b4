/* The part of the work that must be done in capture order: reassembly, and then the command's. */
#ifndef PIPELINE_ORDERED_STAGE_H
#define PIPELINE_ORDERED_STAGE_H

#include "pipeline/message_queue.h"
#include "pipeline/parallel_stage.h"

typedef struct ordered_stage ordered_stage;

ordered_stage *ordered_stage_new(const filter_options *wanted, const port_set *ports,
                                 const consumer *user);

/* Passes on what can be saved of unfinished streams, and adds its counts to `total`. */
void ordered_stage_finish(ordered_stage *ordered, message_queue *kept, traffic_counts *total);

/* Here and above, `kept` takes the messages for the second consumer, and is unused without one. */
void ordered_stage_take(ordered_stage *ordered, const batch *frames, parallel_stage *decoded,
                        message_queue *kept);

#endif
