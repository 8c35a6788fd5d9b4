/* Pairs responses with their queries as a client does: by its address, port and id, the question,
 * and the server that it asked (RFC 5452, section 9.1). */
#ifndef EXCHANGE_MATCHER_H
#define EXCHANGE_MATCHER_H

#include "exchange/response.h"

typedef enum {
    EXCHANGE_NEW,
    EXCHANGE_WAITING,
    EXCHANGE_ANSWERED,
    EXCHANGE_UNASKED, /* a response whose query has not been seen */
} exchange_state;

/* The queries of one client address, port, id and question, whatever server they went to. It stays
 * a little while after its answer, so that copies find it. */
typedef struct {
    uint64_t first_time;
    uint64_t answer_time;
    uint64_t subject;       /* a hash of the name and type asked for */
    address server;         /* the first asked, or the one that answered */
    uint32_t other_servers; /* a bit for each, by a hash of its address */
    exchange_state state;
    response_kind result;
    uint16_t rcode;
} exchange;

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

/* Called for each exchange as it is forgotten. `crowded` is true if that is for want of room. */
typedef void exchange_release(exchange *one, bool crowded, void *context);

typedef struct matcher matcher;

/* Each exchange is the first member of a struct of `size` bytes, whose rest is the caller's and
 * begins as zeros. `release` may be NULL. */
matcher *matcher_new(size_t size, exchange_release *release, void *context);
void matcher_free(matcher *pairs);

/* Begins to fetch what the message will need. */
void matcher_fetch(const matcher *pairs, const uridoa_message *message, const route *way);

match_result matcher_take_query(matcher *pairs, const uridoa_message *message, const route *way,
                                uint64_t time, uint64_t subject);

/* `subject` is not looked at if the response has no question. */
match_result matcher_take_response(matcher *pairs, const uridoa_message *message, const route *way,
                                   uint64_t time, uint64_t subject, response_kind result);

/* Between full mDNS peers, answers have no id or question, and go to everyone (RFC 6762). So they
 * cannot be paired here. */
static inline bool route_is_among_peers(const route *way)
{
    return way->transport == TRANSPORT_MDNS && way->source_port == way->destination_port;
}

/* For a query that no response will be paired with: it is kept only to tell its repeats. */
void matcher_expect_nothing(matcher *pairs, exchange *one);

#endif
