/* Pairs responses with their queries as a client does: by its address, port and id, the question,
 * and the server that it asked (RFC 5452, section 9.1). */
#ifndef EXCHANGE_MATCHER_H
#define EXCHANGE_MATCHER_H

#include "base/blind_spots.h"
#include "base/counter.h"
#include "base/stamp.h"
#include "exchange/response.h"

/* Copies from a mirror port come within this; a client's retries never do. */
#define COPY_INTERVAL (200 * MILLISECOND)

/* How long a client waits for a response: the default of glibc, musl and dig. */
#define CLIENT_WAIT (5 * SECOND)

typedef enum {
    EXCHANGE_NEW,
    EXCHANGE_WAITING,
    EXCHANGE_ANSWERED,
    EXCHANGE_UNASKED, /* a response whose query has not been seen */
} exchange_state;

/* What a query asks for. The name is in lower case. */
typedef struct {
    const uridoa_name *name;
    uint64_t hash; /* of the name */
    uint16_t type;
} dns_question;

/* The queries of one client address, port, id and question, whatever server they went to, until a
 * response ends them. It stays a little while after that, so that copies find it. */
typedef struct {
    uint64_t first_time;
    uint64_t answer_time;
    address server;        /* the first asked, or the one that answered */
    GArray *other_servers; /* all that were asked; NULL while that is only one */
    exchange_state state;
    response_kind result;
    uint16_t rcode;
    uint16_t type;
    uint16_t packet_id; /* these two of its first query's tuple */
    uint8_t log_kinds;
    uint8_t name_size;
    bool wants_dnssec; /* its last query had the DO bit */
    bool was_repeated; /* so that more responses may come */
    bool is_in_doubt;  /* if it has no response, the input does not show that none came */
    uint64_t name_hash;
    uint8_t *long_name; /* NULL if the name fits below, as nearly all do; see exchange_name() */
    uint8_t short_name[40];
} exchange;

/* The question's name, in wire form. */
static inline const uint8_t *exchange_name(const exchange *pair)
{
    return pair->long_name != NULL ? pair->long_name : pair->short_name;
}

/* A name that does not fit is copied to `long_name`, which the caller must free in the end. */
void exchange_set_question(exchange *pair, const dns_question *asked);

static inline bool exchange_is_about(const exchange *pair, const dns_question *asked)
{
    return pair->type == asked->type && pair->name_size == asked->name->length &&
           memcmp(exchange_name(pair), asked->name->wire, pair->name_size) == 0;
}

/* The question's name is copied to `room`. */
static inline dns_question exchange_question(const exchange *pair, uridoa_name *room)
{
    room->length = pair->name_size;
    memcpy(room->wire, exchange_name(pair), pair->name_size);
    return (dns_question){room, pair->name_hash, pair->type};
}

typedef enum {
    MATCH_NONE, /* a response without a question, to no query that is known */
    MATCH_QUERY,
    MATCH_LATE_QUERY, /* stored after its response */
    MATCH_REPEAT,     /* of the query: a copy or a retry */
    MATCH_ANSWER,     /* the first; or after an error, one that says something else */
    MATCH_COPY,       /* of the response, or one that the client no longer waits for */
    MATCH_UNASKED,
} match_kind;

/* Its pointers are good until the matcher takes another message. */
typedef struct {
    match_kind kind;
    exchange *found;
    exchange *still_waiting; /* which it would answer, if only it came from the server; or NULL */
} match_result;

/* Called for each exchange as it is forgotten. */
typedef void exchange_release(exchange *pair, void *context);

typedef struct matcher matcher;

/* Each exchange is the first member of a struct of `size` bytes, whose rest is the caller's and
 * begins as zeros. `release` may be NULL. */
matcher *matcher_new(size_t size, exchange_release *release, void *context);

typedef struct {
    uint64_t dropped;     /* exchanges that it had to forget while they waited, for want of room */
    uint64_t out_of_step; /* responses whose time cannot be right, if that is so of most; else 0 */
    uint64_t unpaired;    /* halves that it forgot before it could tell that */
} matcher_result;

matcher_result matcher_free(matcher *pairs);

/* `counts` is indexed by counter. */
static inline void matcher_result_count(matcher_result result, uint64_t *counts)
{
    counts[DROPPED_QUERIES] += result.dropped;
    counts[COUNT_OUT_OF_STEP] += result.out_of_step;
    counts[FORGOTTEN_UNPAIRED] += result.unpaired;
}

/* Forgets the exchanges that are too old at `time`. */
void matcher_advance(matcher *pairs, uint64_t time);

/* Tell it where the input cannot show a response. An exchange that waits there is in doubt. */
blind_spots *matcher_blind_spots(matcher *pairs);

/* True if the capture stopped before a client that asked at `time` had finished waiting. */
static inline bool query_was_cut_off(const blind_spots *spots, uint64_t time)
{
    return blind_spots_next_hole(spots, time) - time < CLIENT_WAIT;
}

/* False if the query is from a log that has shown no response of its kind so far. */
bool matcher_would_see_response(const matcher *pairs, const exchange *pair);

/* Begins to prefetch what the message will need. */
void matcher_prefetch(const matcher *pairs, const uridoa_message *message, const flow_tuple *tuple);

/* Takes a query or a response. `asked` is NULL for a response without a question. `has_records` is
 * true for a response whose answer section has the type that was asked for. */
match_result matcher_take(matcher *pairs, const uridoa_message *message, const flow_tuple *tuple,
                          uint64_t time, const dns_question *asked, bool has_records);

/* Between full mDNS peers, answers have no id or question, and go to everyone (RFC 6762). So they
 * cannot be paired here. */
static inline bool tuple_is_among_peers(const flow_tuple *tuple)
{
    return tuple->transport == TRANSPORT_MDNS && tuple->source_port == tuple->destination_port;
}

#endif
