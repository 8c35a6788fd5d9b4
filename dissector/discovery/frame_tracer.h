/* Frames in, discoveries out: a tracer behind the packet layers and reassembly, for a caller who
 * has one frame at a time. */
#ifndef DISCOVERY_FRAME_TRACER_H
#define DISCOVERY_FRAME_TRACER_H

#include "discovery/tracer.h"

typedef struct frame_tracer frame_tracer;

frame_tracer *frame_tracer_new(const tracer_config *config);

/* `captured->offset` counts from `bytes`. `has_dns` is true if the caller has found DNS in the
 * frame; its port is then taken for one of DNS from here on. */
void frame_tracer_take(frame_tracer *frames, const frame *captured, const uint8_t *bytes,
                       bool has_dns);

/* These two are those of tracer.h, at the time of the last frame. */
void frame_tracer_advance(frame_tracer *frames);
void frame_tracer_preview(frame_tracer *frames);

/* Ends the discoveries that are still open, and releases it. */
tracer_result frame_tracer_finish(frame_tracer *frames);

#endif
