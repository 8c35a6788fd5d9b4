#include "exchange/matcher.h"

#include "base/bounds.h"
#include "base/expiring_map.h"

struct matcher {
    expiring_map *exchanges;
    exchange_release *release;
    void *context;
    size_t size;
    uint64_t dropped;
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
    matcher *pairs = context;
    exchange *one = value;
    pairs->dropped += crowded && one->state == EXCHANGE_WAITING;
    if (pairs->release != NULL) {
        pairs->release(one, pairs->context);
    }
    g_clear_pointer(&one->other_servers, g_array_unref);
}

matcher *matcher_new(size_t size, exchange_release *release, void *context)
{
    matcher *pairs = g_new(matcher, 1);
    *pairs =
        (matcher){expiring_map_new((expiring_map_plan){.value_size = size,
                                                       .extra_size = sizeof(uridoa_name),
                                                       .most = LIMIT_QUERIES,
                                                       .patience = LIMIT_QUERY_WAIT,
                                                       .retired_patience = LIMIT_LATE_PACKET_WAIT,
                                                       .release = let_go,
                                                       .context = pairs}),
                  release,
                  context,
                  size,
                  0,
                  0};
    return pairs;
}

uint64_t matcher_free(matcher *pairs)
{
    expiring_map_free(pairs->exchanges);
    uint64_t dropped = pairs->dropped;
    g_free(pairs);
    return dropped;
}

static expiring_map_key key_of(const uridoa_message *message, const route *way)
{
    bool back = (message->flags & URIDOA_FLAG_QR) != 0;
    uint64_t port = back ? way->destination_port : way->source_port;
    return (expiring_map_key){.hosts = {back ? way->destination : way->source},
                              .id = port << 32 | (uint64_t)way->transport << 16 | message->id};
}

void matcher_fetch(const matcher *pairs, const uridoa_message *message, const route *way)
{
    expiring_map_key key = key_of(message, way);
    expiring_map_fetch(pairs->exchanges, &key);
}

/* An exchange is filed under its client and id, so that an error without a question finds it. If
 * another question holds that place, it is filed under its subject's hash as well. */
static exchange *find_or_add(matcher *pairs, expiring_map_key *key, const dns_question *asked,
                             uint64_t time)
{
    const uint64_t own_detail = (asked->hash + asked->type) << 8 | 1;
    /* The other question may have left the place since. */
    key->detail = own_detail;
    if (time >= pairs->shared_until || expiring_map_find(pairs->exchanges, key, time) == NULL) {
        key->detail = 0;
    }
    exchange *one = expiring_map_add(pairs->exchanges, key, time);
    while (one->state != EXCHANGE_NEW && !exchange_is_about(one, asked)) {
        key->detail = key->detail == 0 ? own_detail : key->detail + 1;
        pairs->shared_until = time + 4 * LIMIT_QUERY_WAIT;
        one = expiring_map_add(pairs->exchanges, key, time);
    }
    if (one->state == EXCHANGE_NEW) {
        one->type = asked->type;
        one->name = (uridoa_name *)((char *)one + pairs->size);
        one->name_hash = asked->hash;
        one->name->length = asked->name->length;
        memcpy(one->name->wire, asked->name->wire, asked->name->length);
    }
    return one;
}

/* An exchange with more servers than the limit takes a response from any. */
static bool was_asked(const exchange *one, const address *server)
{
    for (guint at = 0; one->other_servers != NULL && at < one->other_servers->len; at++) {
        if (at + 1 == LIMIT_EXCHANGE_SERVERS ||
            address_equal(&g_array_index(one->other_servers, address, at), server)) {
            return true;
        }
    }
    return address_equal(&one->server, server);
}

static void add_server(exchange *one, const address *server)
{
    if (!was_asked(one, server)) {
        if (one->other_servers == NULL) {
            one->other_servers = g_array_new(FALSE, FALSE, sizeof(address));
        }
        g_array_append_vals(one->other_servers, server, 1);
    }
}

static match_result take_query(matcher *pairs, expiring_map_key *key, const route *way,
                               uint64_t time, const dns_question *asked)
{
    exchange *one = find_or_add(pairs, key, asked, time);
    transition move = on_query[one->state];
    one->state = move.next;
    if (move.kind == MATCH_QUERY) {
        one->server = way->destination;
    }
    add_server(one, &way->destination);
    if (move.kind != MATCH_REPEAT) {
        one->first_time = time;
    } else if (one->other_servers != NULL ||
               time_distance(one->first_time, time) >= COPY_INTERVAL) {
        one->was_repeated = true;
        expiring_map_renew(pairs->exchanges, one, one->first_time);
    }
    return (match_result){move.kind, one, NULL};
}

/* A client discards a response from a server that it did not ask. A query to a multicast group is
 * answered from an address of the responder's own. */
static bool is_from_stranger(const exchange *one, const route *way)
{
    return (one->state == EXCHANGE_WAITING || one->state == EXCHANGE_ANSWERED) &&
           way->transport != TRANSPORT_MDNS && way->transport != TRANSPORT_LLMNR &&
           !was_asked(one, &way->source);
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
    address before = one->server;
    one->server = way->source;
    if (move.kind == MATCH_UNASKED) {
        one->first_time = time;
    } else {
        add_server(one, &before);
    }
    one->state = move.next;
    one->answer_time = time;
    one->result = result;
    one->rcode = message->rcode;
    if (!one->was_repeated) {
        expiring_map_retire(pairs->exchanges, one, time);
    }
    return (match_result){move.kind == MATCH_COPY ? MATCH_ANSWER : move.kind, one, NULL};
}

match_result matcher_take(matcher *pairs, const uridoa_message *message, const route *way,
                          uint64_t time, const dns_question *asked, bool has_records)
{
    expiring_map_key key = key_of(message, way);
    if ((message->flags & URIDOA_FLAG_QR) == 0) {
        return take_query(pairs, &key, way, time, asked);
    }
    response_kind result = response_classify(message, way->transport, has_records);
    exchange *one = asked != NULL ? find_or_add(pairs, &key, asked, time)
                                  : expiring_map_find(pairs->exchanges, &key, time);
    if (one != NULL && !is_from_stranger(one, way)) {
        return take_result(pairs, one, message, way, time, result);
    }
    if (asked == NULL) {
        return (match_result){MATCH_NONE, NULL, NULL};
    }
    expiring_map_key own = key;
    own.hosts[1] = way->source;
    one = find_or_add(pairs, &own, asked, time);
    one->was_repeated = true; /* the client will ask again, and the stranger answer again */
    match_result stray = take_result(pairs, one, message, way, time, result);
    one = expiring_map_find(pairs->exchanges, &key, time); /* which may have had to make room */
    stray.still_waiting = one != NULL && one->state == EXCHANGE_WAITING ? one : NULL;
    return stray;
}
