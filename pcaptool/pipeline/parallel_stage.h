/* The part of the work on a batch that needs nothing from other batches, and so runs in parallel:
 * taking frames apart and walking UDP messages. For most packets it is all the work there is. */
#ifndef PIPELINE_PARALLEL_STAGE_H
#define PIPELINE_PARALLEL_STAGE_H

#include "packet/packet.h"
#include "pipeline/message_filter.h"

/* What the parallel stage leaves to be done in capture order. */
typedef struct {
    packet_kind kind;
    union {
        observation seen; /* of a datagram */
        struct {          /* a segment or a fragment */
            packet found;
            stamp stamp;
        };
    };
} event;

typedef struct {
    message_filter filter;
    const port_set *ports;
    event *events;
    size_t count;
    size_t room;
} parallel_stage;

void parallel_stage_init(parallel_stage *parallel, const interest *wanted, const port_set *ports);

/* Adds its counts to `total` and releases it. */
void parallel_stage_finish(parallel_stage *parallel, traffic_counts *total);

/* Forgets the events so far. */
void parallel_stage_reset(parallel_stage *parallel);

/* The events borrow the batch's bytes. */
void parallel_stage_batch(parallel_stage *parallel, const batch *frames);

/* Decodes one packet that has been taken apart already. It yields one event at most. */
void parallel_stage_packet(parallel_stage *parallel, const packet *found, packet_kind kind,
                           stamp when);

#endif
