/* The last thing that a capture's responses said of each name: what a client's cache would hold. */
#ifndef ANALYSIS_ANSWERS_H
#define ANALYSIS_ANSWERS_H

#include "analysis/census.h"
#include "analysis/observation.h"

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

typedef struct answers answers;

/* Keeps to one class, and to one server unless that is NULL. `seen` counts what does not fit. */
answers *answers_new(uint16_t rr_class, const address *server, census *seen);
void answers_free(answers *cache);

/* An observer, whose context is the cache. It needs an interest with aliases. */
void answers_observe(const observation *seen, void *context);

/* The latest word on a name in lower case: its set of that type, its CNAME, or that there is
 * none. Never NULL. */
const answer *answers_find(const answers *cache, const uridoa_name *name, uint16_t type);

/* The name that a CNAME answer points to. */
void answer_alias(const answer *alias, uridoa_name *target);

#endif
