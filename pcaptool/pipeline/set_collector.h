/* Groups records into their sets, with the signatures over each. A transfer's sets may span its
 * messages, so they are handed on when it ends. */
#ifndef PIPELINE_SET_COLLECTOR_H
#define PIPELINE_SET_COLLECTOR_H

#include "pipeline/observation.h"

/* A record, with any name in its RDATA expanded and in lower case. */
typedef struct {
    const uint8_t *owner;
    const uint8_t *rdata;
    uint64_t frame;
    uridoa_rr rr;   /* as it stood in its message; for a signature, with the type that it covers */
    uint32_t order; /* in which they came */
    uint16_t size;  /* of the RDATA */
    uint8_t owner_size;
    bool is_signature;
    bool deleted;
    bool flushes; /* mDNS: it replaces the rest of its set */
} set_item;

typedef enum {
    SET_WHOLE,
    SET_PART,    /* the rest may be in what was not captured, or with another mDNS responder */
    SET_CHANGES, /* of an incremental transfer */
} set_extent;

/* Everything in it is borrowed for the call that it is passed to. */
typedef struct record_set {
    uridoa_name owner;
    uridoa_rr rr;            /* its first record's */
    const set_item *records; /* at least one, in the order that they came */
    size_t count;
    const set_item *signatures;
    size_t signature_count;
    set_extent extent;
    bool of_transfer;
    uint32_t zone_copy; /* for a whole zone file or transfer, a number of its own; else 0 */
    const uridoa_message *message; /* NULL if it may have spanned several */
    flow_tuple tuple;
    stamp stamp; /* of the last message */
    /* In an answer, the last CNAME set on the way from the question to this one; or NULL. */
    const struct record_set *alias;
    const struct record_set
        *dname; /* of an unsigned CNAME: the set that it was made from, if any */
} record_set;

typedef void set_handler(const record_set *set, void *context);

typedef struct set_collector set_collector;

/* Hands on URI, DOA, NAPTR, DNSKEY and DS sets, and CNAME too if asked. `counts`, indexed by
 * counter, takes what is dropped. */
set_collector *set_collector_new(bool with_aliases, set_handler *handle, void *context,
                                 uint64_t *counts);

/* Hands on what there is of transfers that have not ended. */
void set_collector_free(set_collector *sets);

/* Takes a response. */
void set_collector_add(set_collector *sets, const observation *observed);

#endif
