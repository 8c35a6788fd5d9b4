/* One direction of a TCP connection: puts its segments in order and drops repeated bytes. */
#ifndef REASSEMBLY_FLOW_H
#define REASSEMBLY_FLOW_H

#include "reassembly/framer.h"
#include "reassembly/segment_buffer.h"

/* Positions are sequence numbers that do not wrap. Zero it, then start it. */
typedef struct flow {
    int64_t next;   /* all before this has gone to the framer */
    int64_t origin; /* where this flow's share of the stream begins */
    segment_buffer held;
    framer frames;
    uint64_t waiting_since; /* for the gap before `held` */
    /* Without a handshake, the first segment seen need not be the first one sent. What precedes
     * the first message that was found goes to a flow of its own. */
    struct flow *earlier;
    uint8_t steps_back; /* that may still be taken; 0 where the beginning is known */
    bool found_message;
} flow;

/* `at_beginning` says that a message begins at `position`, as it does after a SYN. */
void flow_start(flow *stream, int64_t position, bool at_beginning);

/* False if every byte was a repeat. */
bool flow_add(flow *stream, const piece *run, const outlet *out);

/* The receiver has all before `position`, so a gap there is the capture's and will not be filled.
 */
void flow_acknowledge(flow *stream, int64_t position, const outlet *out);

/* Hands on all that can be saved and releases the memory. The stream ran to `end` at least. */
void flow_finish(flow *stream, int64_t end, const outlet *out);

size_t flow_memory(const flow *stream);

#endif
