#include "pipeline/live_clock.h"

#include "base/stamp.h"
#include "capture/file_order.h"

#include <glib.h>

/* Packets that are stamped within this time of the real clock are taken to be live. */
#define LIVE_LAG (60 * SECOND)

static uint64_t real_time(void)
{
    return (uint64_t)g_get_real_time() * MICROSECOND;
}

live_clock live_clock_for(const input_config *inputs)
{
    live_clock clock = {.may_be_live = inputs->interface != NULL};
    for (char *const *path = inputs->paths; *path != NULL; path++) {
        clock.may_be_live |= file_is_stream(*path);
    }
    return clock;
}

uint64_t live_clock_tick(live_clock *clock, uint64_t time)
{
    int64_t now = g_get_monotonic_time();
    if (time != 0) {
        clock->last_time = time;
        clock->last_heard = now;
    }
    bool is_live = time_distance(clock->last_time, real_time()) < LIVE_LAG ||
                   now - clock->last_heard > G_USEC_PER_SEC;
    return clock->may_be_live && clock->last_time != 0 && is_live
               ? clock->last_time + (uint64_t)(now - clock->last_heard) * MICROSECOND
               : 0;
}

uint64_t live_clock_end(const input_config *inputs, uint64_t last_packet_time)
{
    return inputs->interface != NULL ? MAX(last_packet_time, real_time()) : last_packet_time;
}
