/* The time windows by which the tracer's rules read a client's behaviour. Each has one meaning,
 * even where two have the same value. The times for which entries are kept are in base/bounds.h,
 * and COPY_INTERVAL and CLIENT_WAIT, by which DNS messages are paired, in exchange/matcher.h. */
#ifndef DISCOVERY_FOLLOWING_TIMERS_H
#define DISCOVERY_FOLLOWING_TIMERS_H

#include "exchange/matcher.h"

/* A program that has what it waited for sends its next packet within this time. */
#define AT_ONCE (200 * MILLISECOND)

/* No client gives up on a target sooner. MIT's and Linux's first timeouts are one second. */
#define SILENCE_LEAST (900 * MILLISECOND)

/* A client without a lookup turns to its next KDC within this time, unless it waits for a reply. */
#define NEXT_KDC_WAIT (2 * SILENCE_LEAST)

/* A client that waits on a SYN or a datagram sends something again within this time. */
#define FIRST_RETRY_WAIT (2 * SECOND)

/* No client waits longer on a SYN before it sends another, or tries another way. */
#define NEXT_ATTEMPT_WAIT (4 * SECOND)

/* MIT's client waits 10 s on a connection that hangs before it tries the next target. */
#define NEXT_TARGET_WAIT (12 * SECOND)

/* After an error or a referral, a client asks its next DNS server within this time. */
#define NEXT_SERVER_WAIT (5 * SECOND)

/* A resolver waits for one query at most before it sends the next. */
#define RESOLVER_WAIT (CLIENT_WAIT + SILENCE_LEAST)

/* A client connects as soon as it has an address. So a connection from another IP address counts as
 * the client's only within this time, unless the link shows the same sender. */
#define CONNECT_WAIT (2 * SECOND)

/* A request that needs no input from the user follows the one before within this time. */
#define NEXT_REQUEST_WAIT (SECOND / 2)

/* A reply that takes longer makes MIT's client go on to the next target. */
#define SLOW_REPLY SECOND

/* Users notice lookups that take longer than this together. */
#define SLOW_LOOKUPS (2 * SECOND)

/* A step that takes this long is shown even if it only repeats an earlier one. */
#define NOTICEABLE_STEP (SECOND / 2)

/* A pause between two requests of a login is shown from this length on. */
#define NOTICEABLE_PAUSE SECOND

#endif
