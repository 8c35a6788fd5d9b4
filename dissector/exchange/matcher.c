#include "exchange/matcher.h"

#include "base/bounds.h"
#include "base/expiring_map.h"

struct matcher {
    expiring_map *exchanges;
    exchange_release *release;
    void *context;
    size_t size;
    uint64_t now; /* the time of the message at hand */
    uint64_t dropped;
    uint64_t shared_until;  /* while an exchange may be filed under its subject */
    expiring_map *unpaired; /* of exchange_state: the latest exchanges that ended with one half */
    uint64_t in_step;
    uint64_t out_of_step;
    uint8_t answered_log_kinds;
    blind_spots spots;
};

typedef struct {
    address host;
    bool has_answered;
} asked_server;

/* A mirror port's copy of a query follows within this. */
#define MIRROR_INTERVAL MILLISECOND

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

/* If the clocks of the two directions differ, a query and its response each end alone. */
static void note_pairing(matcher *pairs, expiring_map_key key, const exchange *one)
{
    if (one->state == EXCHANGE_ANSWERED) {
        ++*(one->answer_time + MIRROR_INTERVAL < one->first_time ? &pairs->out_of_step
                                                                 : &pairs->in_step);
        return;
    }
    key.hosts[1] = one->server;
    key.detail = one->name_hash;
    exchange_state *other_half = expiring_map_add(pairs->unpaired, &key, 0);
    bool fits = *other_half != EXCHANGE_NEW && *other_half != one->state;
    pairs->out_of_step += fits;
    *other_half = fits ? EXCHANGE_NEW : one->state;
}

bool matcher_would_see_response(const matcher *pairs, const exchange *one)
{
    return one->log_kinds == 0 || (one->log_kinds & pairs->answered_log_kinds) != 0;
}

void matcher_advance(matcher *pairs, uint64_t time)
{
    expiring_map_expire(pairs->exchanges, time);
}

blind_spots *matcher_blind_spots(matcher *pairs)
{
    return &pairs->spots;
}

enum { KEY_OVER_TCP = 1 << 16, KEY_PORT_SHIFT = 32 };

static bool is_in_blind_spot(const matcher *pairs, const expiring_map_key *key, const exchange *one)
{
    return query_was_cut_off(&pairs->spots, one->first_time) ||
           ((key->id & KEY_OVER_TCP) != 0 &&
            blind_spots_have_loss(&pairs->spots, &key->hosts[0],
                                  (uint16_t)(key->id >> KEY_PORT_SHIFT), one->first_time));
}

static void let_go(const expiring_map_key *key, void *value, bool crowded, void *context)
{
    matcher *pairs = context;
    exchange *one = value;
    pairs->dropped += crowded && one->state == EXCHANGE_WAITING;
    /* One that has waited as long as its client does has shown its outcome. */
    one->is_in_doubt |= (crowded && time_since(one->first_time, pairs->now) < CLIENT_WAIT) ||
                        !matcher_would_see_response(pairs, one) ||
                        (one->state == EXCHANGE_WAITING && is_in_blind_spot(pairs, key, one));
    note_pairing(pairs, *key, one);
    if (pairs->release != NULL) {
        pairs->release(one, pairs->context);
    }
    g_clear_pointer(&one->other_servers, g_array_unref);
    g_free(one->long_name);
}

matcher *matcher_new(size_t size, exchange_release *release, void *context)
{
    matcher *pairs = g_new(matcher, 1);
    *pairs = (matcher){.release = release, .context = context, .size = size};
    blind_spots_init(&pairs->spots);
    pairs->exchanges =
        expiring_map_new((expiring_map_config){.value_size = size,
                                               .most = LIMIT_QUERIES,
                                               .timeout = LIMIT_QUERY_WAIT,
                                               .retired_timeout = LIMIT_LATE_PACKET_WAIT,
                                               .release = let_go,
                                               .context = pairs});
    pairs->unpaired = expiring_map_new((expiring_map_config){
        .value_size = sizeof(uint64_t), .most = LIMIT_QUERIES / 16, .timeout = LIMIT_QUERY_WAIT});
    return pairs;
}

matcher_result matcher_free(matcher *pairs)
{
    expiring_map_free(pairs->exchanges);
    matcher_result result = {pairs->dropped,
                             pairs->out_of_step > MAX(pairs->in_step, 1) ? pairs->out_of_step : 0,
                             expiring_map_crowded_out(pairs->unpaired)};
    expiring_map_free(pairs->unpaired);
    blind_spots_clear(&pairs->spots);
    g_free(pairs);
    return result;
}

static expiring_map_key key_of(const uridoa_message *message, const route *way)
{
    bool back = (message->flags & URIDOA_FLAG_QR) != 0;
    uint64_t port = back ? way->destination_port : way->source_port;
    return (expiring_map_key){.hosts = {back ? way->destination : way->source},
                              .id = port << KEY_PORT_SHIFT |
                                    (way->transport == TRANSPORT_TCP ? KEY_OVER_TCP : 0U) |
                                    message->id};
}

void matcher_prefetch(const matcher *pairs, const uridoa_message *message, const route *way)
{
    expiring_map_key key = key_of(message, way);
    expiring_map_prefetch(pairs->exchanges, &key);
}

void exchange_set_question(exchange *one, const dns_question *asked)
{
    one->type = asked->type;
    one->long_name = asked->name->length > sizeof one->short_name
                         ? g_memdup2(asked->name->wire, asked->name->length)
                         : NULL;
    memcpy(one->short_name, asked->name->wire, sizeof one->short_name);
    one->name_size = asked->name->length;
    one->name_hash = asked->hash;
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
        exchange_set_question(one, asked);
    }
    return one;
}

/* Of an exchange with several. If it has as many as the limit, the last stands for any other. */
static asked_server *find_server(const exchange *one, const address *server)
{
    for (guint at = 0; one->other_servers != NULL && at < one->other_servers->len; at++) {
        asked_server *asked = &g_array_index(one->other_servers, asked_server, at);
        if (at == LIMIT_EXCHANGE_SERVERS || address_equal(&asked->host, server)) {
            return asked;
        }
    }
    return NULL;
}

static bool was_asked(const exchange *one, const address *server)
{
    return address_equal(&one->server, server) || find_server(one, server) != NULL;
}

static void add_server(exchange *one, const address *server)
{
    if (was_asked(one, server)) {
        return;
    }
    if (one->other_servers == NULL) {
        one->other_servers = g_array_new(FALSE, FALSE, sizeof(asked_server));
        g_array_append_vals(one->other_servers,
                            &(asked_server){one->server, one->state != EXCHANGE_WAITING}, 1);
    }
    g_array_append_vals(one->other_servers, &(asked_server){*server, false}, 1);
}

static bool waits_for_another(const exchange *one, uint64_t time)
{
    bool is_silent = false;
    for (guint at = 0; one->other_servers != NULL && at < one->other_servers->len; at++) {
        is_silent |= !g_array_index(one->other_servers, asked_server, at).has_answered;
    }
    return is_silent && time_since(one->first_time, time) < CLIENT_WAIT;
}

/* For a query that has the port, id and question of an exchange that has had its response. */
static bool begins_anew(const exchange *one, const route *way, uint64_t time)
{
    if (way->transport == TRANSPORT_TCP || way->source_kind != SOURCE_PACKET) {
        return time >= one->answer_time;
    }
    bool is_at_once = time_distance(one->first_time, time) < MIRROR_INTERVAL;
    if (time < one->answer_time || (is_at_once && way->packet_id == one->packet_id)) {
        return false;
    }
    if (!was_asked(one, &way->destination)) {
        return !is_at_once && !response_is_server_fault(one->result);
    }
    return !response_is_server_fault(one->result) || !waits_for_another(one, time);
}

static match_result take_query(matcher *pairs, expiring_map_key *key, const route *way,
                               uint64_t time, const dns_question *asked)
{
    exchange *one = find_or_add(pairs, key, asked, time);
    if (one->state == EXCHANGE_ANSWERED && begins_anew(one, way, time)) {
        /* At the server, a repeat may arrive just after a slow response has left. */
        bool may_have_crossed = time_since(one->answer_time, time) < COPY_INTERVAL &&
                                time_since(one->first_time, one->answer_time) > COPY_INTERVAL;
        let_go(key, one, false, pairs);
        memset(one, 0, pairs->size);
        expiring_map_renew(pairs->exchanges, one, time);
        exchange_set_question(one, asked);
        one->is_in_doubt = may_have_crossed;
    }
    transition move = on_query[one->state];
    one->state = move.next;
    if (move.kind == MATCH_QUERY) {
        one->server = way->destination;
    }
    add_server(one, &way->destination);
    if (move.kind != MATCH_REPEAT) {
        one->first_time = time;
        one->packet_id = way->packet_id;
        one->log_kinds = way->log_kinds & (uint8_t)~LOG_HAS_RESPONSES;
    } else if (one->other_servers != NULL ||
               time_distance(one->first_time, time) >= COPY_INTERVAL) {
        one->was_repeated = true;
        one->is_in_doubt = false;
        expiring_map_renew(pairs->exchanges, one, one->first_time);
    }
    return (match_result){move.kind, one, NULL};
}

/* A client discards a response from a server that it did not ask. A query to a multicast group is
 * answered from an address of the responder's own. */
static bool is_from_unexpected_source(const exchange *one, const route *way)
{
    return (one->state == EXCHANGE_WAITING || one->state == EXCHANGE_ANSWERED) &&
           way->transport != TRANSPORT_MDNS && way->transport != TRANSPORT_LLMNR &&
           !was_asked(one, &way->source) && !address_is_multicast(&one->server);
}

static match_result take_result(matcher *pairs, exchange *one, const uridoa_message *message,
                                const route *way, uint64_t time, response_kind result)
{
    transition move = on_response[one->state];
    if (move.kind == MATCH_UNASKED) {
        one->first_time = time;
    } else {
        add_server(one, &way->source);
    }
    asked_server *answerer = find_server(one, &way->source);
    if (answerer != NULL) {
        answerer->has_answered = true;
    }
    if (move.kind == MATCH_COPY && (!response_is_server_fault(one->result) ||
                                    (one->rcode == message->rcode && one->result == result))) {
        return (match_result){MATCH_COPY, one, NULL};
    }
    one->server = way->source;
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
    pairs->now = time;
    if ((way->log_kinds & LOG_HAS_RESPONSES) != 0) {
        pairs->answered_log_kinds |= way->log_kinds;
    }
    if ((message->flags & URIDOA_FLAG_QR) == 0) {
        match_result paired = take_query(pairs, &key, way, time, asked);
        paired.found->wants_dnssec = message->dnssec_ok;
        return paired;
    }
    response_kind result = response_classify(message, way->transport, has_records);
    exchange *one = asked != NULL ? find_or_add(pairs, &key, asked, time)
                                  : expiring_map_find(pairs->exchanges, &key, time);
    if (one != NULL && !is_from_unexpected_source(one, way)) {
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
