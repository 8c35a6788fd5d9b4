/* Plays the packets of a scene to the tracer, and writes down all that the tracer reports. */
#ifndef UNIT_PLAYBACK_H
#define UNIT_PLAYBACK_H

#include "discovery/frame_tracer.h"

enum { LINKTYPE_RAW = 101 };

/* Each of the tracer's callers asks for other reports. */
typedef enum { AS_TRACE, AS_STATS, AS_PLUGIN, AS_PREVIEW } caller;

typedef struct {
    GString *lines; /* one for each discovery, in the order that they began */
    GString *words; /* every step, finding and remedy, in the same order */
    GString *marks; /* what the plugin is told about each packet, while it reads the capture */
    tracer_result totals;
} playback;

/* `packets` is an array of scene_packet. `memory_limit` is 0 for the usual limit. */
playback *playback_new(const GArray *packets, caller role, size_t memory_limit);
void playback_free(playback *result);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(playback, playback_free)

#endif
