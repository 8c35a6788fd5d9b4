/* Where an open discovery stands. */
#ifndef DISCOVERY_FOLLOWING_PROGRESS_H
#define DISCOVERY_FOLLOWING_PROGRESS_H

#include "discovery/following/inferences.h"

/* How long ago the latest attempt that still waits for its reply began; UINT64_MAX for none. */
uint64_t progress_shortest_wait(const discovery *disc, uint64_t now);
/* True unless it has an attempt that the client is still giving its first second. */
static inline bool progress_is_ready(const discovery *disc, uint64_t now)
{
    return progress_shortest_wait(disc, now) >= SILENCE_LEAST;
}
/* How long the client has neither taken a step, nor looked for the address of a further KDC. */
static inline uint64_t progress_pause(const discovery *disc, uint64_t now)
{
    return time_since(MAX(disc->last, disc->resolving_at), now);
}
/* True if a response or a reply may still come. */
bool progress_is_waiting(const discovery *disc);
/* True if its program seems to be at it still, so that a new lookup is another program's. */
bool progress_is_under_way(const discovery *disc, uint64_t now);
/* True if the client has only asked whether the KDC that replied was the primary. */
bool progress_is_check(const discovery *disc);
/* True once it has its reply. A KDC's proxy may reply with an error that cannot be read, so there
 * the client's next target is still awaited. */
bool progress_is_over(const discovery *disc);
/* The attempt that got its reply, or NULL. */
const discovery_step *progress_reply(const discovery *disc);

#endif
