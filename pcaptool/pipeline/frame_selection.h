/* Which frames of the inputs a run looks at: -f, --since, --until and -c. */
#ifndef PIPELINE_FRAME_SELECTION_H
#define PIPELINE_FRAME_SELECTION_H

#include "capture/capture_filter.h"
#include "capture/input_set.h"

typedef struct {
    capture_filter *filter; /* or NULL */
    uint64_t since;
    uint64_t until;        /* the first time that is left out; 0 for none */
    uint64_t packet_limit; /* of those that the rest lets through; 0 for none */
} frame_selection;

typedef struct {
    const frame_selection *selection;
    input_set *inputs;
    bool live;
    uint64_t selected;
    uint64_t counts[COUNTER_COUNT];
} frame_reader;

/* The reader must not move, and the plan and the selection must outlive it. */
void frame_reader_open(frame_reader *reader, const input_config *config,
                       const frame_selection *selection);

/* Fills the batch with the next frames that are selected, which may be none. False at the end. */
bool frame_reader_read(frame_reader *reader, batch *frames);

#endif
