/* Frames in, discoveries out: a tracer behind the packet layers and reassembly, for a caller who
 * has one frame at a time. */
#ifndef DISCOVERY_CLIENTS_FRAME_TRACER_H
#define DISCOVERY_CLIENTS_FRAME_TRACER_H

#include "discovery/clients/tracer.h"

typedef struct frame_tracer frame_tracer;

frame_tracer *frame_tracer_new(const tracer_plan *plan);

/* Those that it takes for DNS. The caller may add more. */
port_set *frame_tracer_ports(frame_tracer *frames);

/* `captured->offset` counts from `bytes`. */
void frame_tracer_take(frame_tracer *frames, const frame *captured, const uint8_t *bytes);

/* Ends the discoveries that are still open, and releases it. */
tracer_result frame_tracer_finish(frame_tracer *frames);

#endif
