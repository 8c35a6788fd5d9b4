/* The part of the work on a batch that needs nothing from other batches, and so runs in parallel:
 * taking frames apart and walking UDP messages. For most packets it is all the work there is. */
#ifndef PIPELINE_PARALLEL_STAGE_H
#define PIPELINE_PARALLEL_STAGE_H

#include "capture/batch.h"
#include "packet/packet.h"
#include "pipeline/message_filter.h"

/* What the parallel stage leaves to be done in capture order. */
typedef struct {
    packet_kind kind;
    bool is_for_tracer_alone; /* one of several packets in a frame, of any kind */
    uint32_t frame;           /* its index in the batch */
    union {
        struct { /* a datagram */
            observation observed;
            link_sender sender;
        };
        struct { /* a segment or a fragment */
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
    uint32_t frame; /* the index of the one at hand */

    /* For a tracer, which is told of a frame by its events or else by its note. */
    bool takes_notes;
    frame_note *notes; /* one for each frame */
    size_t note_room;
} parallel_stage;

void parallel_stage_init(parallel_stage *parallel, const filter_options *wanted,
                         const port_set *ports, bool takes_notes);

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
