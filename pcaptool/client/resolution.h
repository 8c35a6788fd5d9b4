/* Replays what a conforming client would do with the answers in a capture. */
#ifndef CLIENT_RESOLUTION_H
#define CLIENT_RESOLUTION_H

#include "capture/origins.h"
#include "client/answer_cache.h"

/* What the client is after. */
typedef struct {
    uridoa_name name; /* of the first lookup, in lower case */
    uint16_t type;    /* URI, DOA or NAPTR */
    uint16_t rr_class;
    bool by_service; /* the name was built from a service, which NAPTR records may offer instead */
} goal;

typedef struct {
    uint64_t frame; /* 0 where nothing was seen */
    char *lookup;   /* a dns: URI */
    char *result;
} resolution_step;

typedef struct {
    uridoa_record record; /* borrows from the cache */
    uridoa_choice choice; /* of rank 0 unless it is a usable URI record */
    uint64_t frame;
    bool has_rank; /* false where the set is cut short */
    bool has_odds; /* false there too, and where the client ignores weights */
} candidate;

typedef enum { RESOLVED_NOT_SEEN, RESOLVED_NEGATIVE, RESOLVED_FOUND } verdict;

typedef struct {
    verdict verdict;
    uridoa_security security;    /* of the weakest answer on the way to the records */
    answer_kind obstacle;        /* the strongest answer that gave no records */
    signature_verdict signature; /* of the records, unless that of an alias is invalid */
    bool changed;
    bool looped;
    GArray *steps;         /* of resolution_step */
    GPtrArray *candidates; /* usable, in the order that the client tries them */
    GPtrArray *rejected;   /* candidates that no client can use */
    GPtrArray *notes;      /* strings */
} resolution;

/* The result must not outlive the cache. */
void resolution_init(resolution *result, const answer_cache *cache, const goal *wanted,
                     origins *inputs);
void resolution_clear(resolution *result);

#endif
