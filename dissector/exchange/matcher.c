#include "exchange/matcher.h"

#include "base/bounds.h"
#include "base/expiring_map.h"

struct matcher {
    expiring_map *exchanges;
    exchange_release *release;
    void *context;
    uint64_t shared_until; /* while an exchange may be filed under its subject */
};

typedef struct {
    exchange_state next;
    match_kind kind;
} transition;

static const transition on_query[] = {
    [EXCHANGE_NEW] = {EXCHANGE_WAITING, MATCH_QUERY},
    [EXCHANGE_WAITING] = {EXCHANGE_WAITING, MATCH_REPEAT},
    [EXCHANGE_ANSWERED] = {EXCHANGE_ANSWERED, MATCH_REPEAT},
    [EXCHANGE_UNASKED] = {EXCHANGE_ANSWERED, MATCH_LATE_QUERY},
};

static const transition on_response[] = {
    [EXCHANGE_NEW] = {EXCHANGE_UNASKED, MATCH_UNASKED},
    [EXCHANGE_WAITING] = {EXCHANGE_ANSWERED, MATCH_ANSWER},
    [EXCHANGE_ANSWERED] = {EXCHANGE_ANSWERED, MATCH_COPY},
    [EXCHANGE_UNASKED] = {EXCHANGE_UNASKED, MATCH_COPY},
};

static void let_go(const expiring_map_key *key, void *value, bool crowded, void *context)
{
    (void)key;
    const matcher *pairs = context;
    if (pairs->release != NULL) {
        pairs->release(value, crowded, pairs->context);
    }
}

matcher *matcher_new(size_t size, exchange_release *release, void *context)
{
    matcher *pairs = g_new(matcher, 1);
    *pairs = (matcher){expiring_map_new(size, LIMIT_QUERIES, LIMIT_QUERY_WAIT, let_go, pairs),
                       release, context, 0};
    return pairs;
}

void matcher_free(matcher *pairs)
{
    expiring_map_free(pairs->exchanges);
    g_free(pairs);
}

static expiring_map_key key_of(const address *client, uint64_t port, transport carrier, uint16_t id)
{
    return (expiring_map_key){.hosts = {*client}, .id = port << 32 | (uint64_t)carrier << 16 | id};
}

/* An exchange is filed under its client and id, so that an error without a question finds it. If
 * another question holds that place, it is filed under its subject as well. */
static exchange *find_or_add(matcher *pairs, expiring_map_key *key, uint64_t subject, uint64_t time)
{
    /* The other question may have left the place since. */
    key->detail = subject;
    if (time >= pairs->shared_until || expiring_map_find(pairs->exchanges, key, time) == NULL) {
        key->detail = 0;
    }
    exchange *one = expiring_map_add(pairs->exchanges, key, time);
    if (one->state != EXCHANGE_NEW && one->subject != subject) {
        key->detail = subject;
        pairs->shared_until = time + 4 * LIMIT_QUERY_WAIT;
        one = expiring_map_add(pairs->exchanges, key, time);
    }
    one->subject = subject;
    return one;
}

/* No seed, so that the result is the same on each run. Neighbours get different bits. */
static uint32_t bit_of(const address *server)
{
    unsigned sum = 0;
    for (size_t at = 0; at < IPV6_SIZE; at++) {
        sum = sum * 3 + server->bytes[at];
    }
    return UINT32_C(1) << sum % 31;
}

void matcher_fetch(const matcher *pairs, const uridoa_message *message, const route *way)
{
    bool back = (message->flags & URIDOA_FLAG_QR) != 0;
    expiring_map_key key =
        key_of(back ? &way->destination : &way->source,
               back ? way->destination_port : way->source_port, way->transport, message->id);
    expiring_map_fetch(pairs->exchanges, &key);
}

match_result matcher_take_query(matcher *pairs, const uridoa_message *message, const route *way,
                                uint64_t time, uint64_t subject)
{
    expiring_map_key key = key_of(&way->source, way->source_port, way->transport, message->id);
    exchange *one = find_or_add(pairs, &key, subject, time);
    transition move = on_query[one->state];
    one->state = move.next;
    if (move.kind == MATCH_QUERY) {
        one->server = way->destination;
    } else {
        one->other_servers |=
            bit_of(&way->destination) * !address_equal(&one->server, &way->destination);
    }
    if (move.kind != MATCH_REPEAT) {
        one->first_time = time;
    }
    return (match_result){move.kind, one, NULL};
}

/* A client discards a response from a server that it did not ask. A query to a multicast group is
 * answered from an address of the responder's own. */
static bool is_from_stranger(const exchange *one, const route *way)
{
    return (one->state == EXCHANGE_WAITING || one->state == EXCHANGE_ANSWERED) &&
           way->transport != TRANSPORT_MDNS && way->transport != TRANSPORT_LLMNR &&
           !address_equal(&one->server, &way->source) &&
           (one->other_servers & bit_of(&way->source)) == 0;
}

/* A client that has an error goes on to the next server, and takes what that says. */
static match_result take_result(matcher *pairs, exchange *one, const uridoa_message *message,
                                const route *way, uint64_t time, response_kind result)
{
    transition move = on_response[one->state];
    if (move.kind == MATCH_COPY &&
        (one->result != RESPONSE_ERROR || one->rcode == message->rcode)) {
        return (match_result){MATCH_COPY, one, NULL};
    }
    if (move.kind == MATCH_UNASKED) {
        one->first_time = time;
    } else if (!address_equal(&one->server, &way->source)) {
        one->other_servers |= bit_of(&one->server);
    }
    one->state = move.next;
    one->answer_time = time;
    one->result = result;
    one->rcode = message->rcode;
    one->server = way->source;
    expiring_map_retire(pairs->exchanges, one);
    return (match_result){move.kind == MATCH_COPY ? MATCH_ANSWER : move.kind, one, NULL};
}

match_result matcher_take_response(matcher *pairs, const uridoa_message *message, const route *way,
                                   uint64_t time, uint64_t subject, response_kind result)
{
    expiring_map_key key =
        key_of(&way->destination, way->destination_port, way->transport, message->id);
    exchange *one = message->has_question ? find_or_add(pairs, &key, subject, time)
                                          : expiring_map_find(pairs->exchanges, &key, time);
    if (one != NULL && !is_from_stranger(one, way)) {
        return take_result(pairs, one, message, way, time, result);
    }
    if (!message->has_question) {
        return (match_result){MATCH_NONE, NULL, NULL};
    }
    expiring_map_key own = key;
    own.hosts[1] = way->source;
    match_result stray =
        take_result(pairs, find_or_add(pairs, &own, subject, time), message, way, time, result);
    one = expiring_map_find(pairs->exchanges, &key, time); /* which may have had to make room */
    stray.still_waiting = one != NULL && one->state == EXCHANGE_WAITING ? one : NULL;
    return stray;
}

void matcher_expect_nothing(matcher *pairs, exchange *one)
{
    expiring_map_retire(pairs->exchanges, one);
}
