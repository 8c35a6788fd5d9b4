/* The time of a capture that may be live. While no packet comes, it goes on with the real time. */
#ifndef PIPELINE_LIVE_CLOCK_H
#define PIPELINE_LIVE_CLOCK_H

#include "capture/input_set.h"

typedef struct {
    bool may_be_live;   /* the input is an interface or a pipe */
    uint64_t last_time; /* of a packet */
    int64_t last_heard; /* when that packet came, in monotonic microseconds */
} live_clock;

live_clock live_clock_for(const input_config *inputs);

/* Takes the time that a consumer's tick gets. Returns the capture's time now, or 0 if the input is
 * not live. */
uint64_t live_clock_tick(live_clock *clock, uint64_t time);

/* When a run's capture ended. An interface was watched until now, even after its last packet. */
uint64_t live_clock_end(const input_config *inputs, uint64_t last_packet_time);

#endif
