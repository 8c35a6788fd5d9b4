/* The last thing that a capture's responses said of each name: what a client's cache would hold. */
#ifndef CLIENT_ANSWER_CACHE_H
#define CLIENT_ANSWER_CACHE_H

#include "pipeline/observation.h"
#include "pipeline/traffic_counts.h"

#include <glib.h>

/* Ordered by how much each says. A weaker one never replaces a stronger. */
typedef enum {
    ANSWER_NONE,
    ANSWER_ASKED,        /* a query, and no response to go by */
    ANSWER_INCONCLUSIVE, /* truncated, damaged, or a referral */
    ANSWER_FAILED,       /* an error such as SERVFAIL */
    ANSWER_PARTIAL,      /* records, from a truncated or damaged response */
    ANSWER_NO_DATA,      /* this and the two below are as strong as each other */
    ANSWER_NO_NAME,
    ANSWER_RECORDS,
} answer_kind;

typedef struct {
    answer_kind kind;
    uint16_t type;
    uint16_t rcode;
    uint32_t ttl;
    uridoa_security security;
    uint64_t frame;
    uint64_t changed_from; /* the last frame that said otherwise, or 0 */
    address server;
    GPtrArray *rdata; /* of GBytes, sorted, with names expanded */
} answer;

typedef struct answer_cache answer_cache;

/* Keeps to one class, and to one server unless that is NULL. `traffic` counts what does not fit. */
answer_cache *answer_cache_new(uint16_t rr_class, const address *server, traffic_counts *traffic);
void answer_cache_free(answer_cache *cache);

/* An observer, whose context is the cache. It needs an interest with aliases. */
void answer_cache_observe(const observation *seen, void *context);

/* The latest word on a name in lower case: its set of that type, its CNAME, or that there is
 * none. Never NULL. */
const answer *answer_cache_find(const answer_cache *cache, const uridoa_name *name, uint16_t type);

/* The name that a CNAME answer points to. */
void answer_alias(const answer *alias, uridoa_name *target);

#endif
