/* The last thing that a capture's responses said of each name: what a client's cache would hold. */
#ifndef CLIENT_ANSWER_CACHE_H
#define CLIENT_ANSWER_CACHE_H

#include "dnssec/verifier.h"
#include "pipeline/message_filter.h"

/* Ordered by how much each says. A weaker one never replaces a stronger. */
typedef enum {
    ANSWER_NONE,
    ANSWER_ASKED,        /* a query, and no response to go by */
    ANSWER_INCONCLUSIVE, /* damaged, or a referral */
    ANSWER_TRUNCATED,    /* which a client throws away */
    ANSWER_FAILED,       /* an error such as SERVFAIL */
    ANSWER_PARTIAL,      /* records, of which the capture may lack some */
    ANSWER_NO_DATA,      /* this and the two below are as strong as each other */
    ANSWER_NO_NAME,
    ANSWER_RECORDS,
} answer_kind;

/* Ordered too. What is less credible never replaces what is more (RFC 2181, section 5.4.1). */
typedef enum {
    FROM_OTHER_SECTION,
    FROM_UNASKED_RESPONSE, /* no query that was seen fits it */
    FROM_ANSWER,
} answer_credibility;

typedef struct {
    answer_kind kind;
    uint16_t type;
    uint16_t rcode;
    uint32_t ttl;
    uridoa_security security;
    uint64_t frame;
    uint64_t time;
    uint64_t changed_from; /* the last frame that said otherwise, or 0 */
    address server;
    answer_credibility credibility;
    GPtrArray *rdata; /* of GBytes: distinct, in the order of the answer, with names expanded */

    uint32_t zone_copy;
    GByteArray *packed; /* for signed_answer_judge(); NULL if there are no records */
} answer;

typedef struct answer_cache answer_cache;

/* Keeps to one class, and to the server that `only` names. `traffic` counts what does not fit. */
answer_cache *answer_cache_new(uint16_t rr_class, const set_pattern *only, key_store *keys,
                               traffic_counts *traffic);
void answer_cache_free(answer_cache *cache);

/* An observer, whose context is the cache. It needs an interest with aliases. */
void answer_cache_observe(const observation *observed, void *context);

/* Call it once, after the last message. */
void answer_cache_close(answer_cache *cache);

/* The latest answer on a name in lower case: its set of that type, its CNAME, or that there is
 * none. Never NULL. */
const answer *answer_cache_find(const answer_cache *cache, const uridoa_name *name, uint16_t type);

/* For one that has records. */
signature_verdict answer_cache_verify(const answer_cache *cache, const answer *cached);

/* The name that a CNAME answer points to. */
void answer_alias(const answer *alias, uridoa_name *target);

#endif
