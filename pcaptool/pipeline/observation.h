/* A DNS message that involves our types, ready for whatever a command does with it. */
#ifndef PIPELINE_OBSERVATION_H
#define PIPELINE_OBSERVATION_H

#include "base/address.h"
#include "base/hash.h"
#include "base/pages.h"
#include "base/stamp.h"
#include "base/table.h"

#include "discovery/tracer.h"
#include "exchange/matcher.h"

#include <uridoa/uridoa.h>

/* The record types that we follow. Only the first two are looked up for their own sake. */
typedef enum { KIND_URI, KIND_DOA, KIND_NAPTR, KIND_COUNT, LOOKUP_KINDS = KIND_NAPTR } record_kind;

static inline record_kind kind_of(uint16_t type)
{
    if (type == URIDOA_TYPE_NAPTR) {
        return KIND_NAPTR;
    }
    return type == URIDOA_TYPE_URI ? KIND_URI : KIND_DOA;
}

static inline uint32_t type_and_class(const uridoa_rr *rr)
{
    return (uint32_t)rr->type << 16 | rr->rr_class;
}

/* What names and records are filed under. An observation comes with these worked out, since that
 * can be done in parallel. */
static inline uint64_t hash_name(record_kind which, const uridoa_name *name)
{
    return hash_bytes(name->wire, name->length) + which;
}

static inline uint64_t hash_record(const uridoa_rr *rr, const uridoa_name *owner,
                                   const uint8_t *rdata)
{
    uint64_t head = hash_bytes(owner->wire, owner->length) + type_and_class(rr);
    return hash_more(head, rdata, rr->rdata.length);
}

typedef struct {
    uint64_t hash;
    record_kind kind;
    bool answered; /* the answer section has a record of this type */
    uridoa_name name;
} question;

/* A message's place in a zone transfer. */
typedef struct {
    uint32_t id;            /* that no other transfer of the run has; 0 outside a transfer */
    uridoa_transfer before; /* the message */
} transfer_place;

/* Everything in it is borrowed for the call that it is passed to. */
typedef struct {
    uridoa_message message;
    flow_tuple tuple;
    stamp stamp;
    uint64_t asked_at;   /* of a logged response that has the time of its query; else 0 */
    bare_answer answer;  /* of a response to a URI query, if there is a tracer */
    uint64_t name_hash;  /* of its first question */
    bool is_copy;        /* in a message_queue */
    bool lost_dnssec_ok; /* a response without the DO bit, to a query that had it */
    transfer_place transfer;
    uint32_t length; /* on the wire */
    uint16_t question_count;
    uint16_t member_count;
    uint16_t zone_faults;   /* of a line of text: a bit for each zone_fault */
    question *questions;    /* those for URI and DOA, in a standard query or its response */
    uridoa_member *members; /* NULL for none; and see skips_members in message_filter.h */
    const uint64_t *member_hashes;
} observation;

static inline bool observation_is_response(const observation *observed)
{
    return (observed->message.flags & URIDOA_FLAG_QR) != 0;
}

static inline bool observation_asks_for_uri(const observation *observed)
{
    return observed->question_count > 0 && observed->message.question_type == URIDOA_TYPE_URI;
}

static inline const address *observation_server(const observation *observed)
{
    return observation_is_response(observed) ? &observed->tuple.source
                                             : &observed->tuple.destination;
}

static inline const address *observation_client(const observation *observed)
{
    return observation_is_response(observed) ? &observed->tuple.destination
                                             : &observed->tuple.source;
}

/* Pairs one of the message's questions; or, with NULL, a response that has none. */
static inline match_result observation_match(const observation *observed, const question *asked,
                                             matcher *pairs)
{
    if (asked == NULL) {
        return matcher_take(pairs, &observed->message, &observed->tuple, observed->stamp.time, NULL,
                            observed->message.our_records > 0);
    }
    const dns_question about = {&asked->name, asked->hash,
                                asked->kind == KIND_URI ? URIDOA_TYPE_URI : URIDOA_TYPE_DOA};
    return matcher_take(pairs, &observed->message, &observed->tuple, observed->stamp.time, &about,
                        asked->answered);
}

/* An observation may have been made on another core, and so must be fetched too. */
static inline void observation_prefetch_contents(const observation *observed)
{
    size_t used = offsetof(uridoa_member, owner.wire) + observed->message.first_owner_size;
    if (observed->members == NULL) {
        return;
    }
    for (size_t at = 0; at < observed->member_count; at++) {
        prefetch_line(&observed->member_hashes[at]);
        prefetch_bytes(&observed->members[at], used);
    }
    prefetch_bytes(observed->message.bytes, observed->message.end);
}

/* Called for one message at a time, in capture order. Those that may bear on ours are passed too:
 * responses without a question, with keys or with SRV records, mDNS responses, and transfers. */
typedef void observer(const observation *observed, void *context);

/* Called for a message a little before it is observed, to fetch what it will need from the tables.
 * No result may depend on it. */
typedef void prefetcher(const observation *observed, void *context);

/* How many messages ahead of the one at hand each step of fetching is. They are taken between the
 * work on messages, and not in a row, so that this work goes on while memory answers. */
enum { AHEAD_OBSERVATION = 24, AHEAD_CONTENTS = 18, AHEAD_TABLES = 14 };

/* What a command does with the messages. */
typedef struct consumer {
    observer *observe;         /* may be NULL if there is a second */
    prefetcher *prefetch;      /* may be NULL */
    bool (*after_batch)(void); /* may be NULL; false stops the run */
    void *context;
    /* May be NULL. After each batch: its last frame's time, or 0 if the input was idle. */
    void (*tick)(uint64_t time, void *context);

    /* May be NULL. Pairs each query for our types with its response, once for all who need that. */
    matcher *pairs;
    /* May be NULL. Learns what `pairs` made of a question; `asked` is NULL if there was none. */
    void (*take_pair)(const observation *observed, const question *asked, match_result paired,
                      void *context);
    tracer *clients; /* may be NULL; its config must have the same matcher */

    /* May be NULL. Learns the frames of each datagram that was put together, and what it held. */
    void (*reassembled)(const uint64_t *frames, size_t count, const packet *whole, packet_kind kind,
                        stamp when, void *context);

    /* May be NULL. It gets the messages for which `hands_on` is true just after they were observed,
     * later and on another thread. So the two must share nothing. It needs a prefetcher. */
    const struct consumer *second;
    bool (*hands_on)(const observation *observed, void *context);
} consumer;

#endif
