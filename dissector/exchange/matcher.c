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
static void note_pairing(matcher *pairs, expiring_map_key key, const exchange *pair)
{
    if (pair->state == EXCHANGE_ANSWERED) {
        ++*(pair->answer_time + MIRROR_INTERVAL < pair->first_time ? &pairs->out_of_step
                                                                   : &pairs->in_step);
        return;
    }
    key.hosts[1] = pair->server;
    key.detail = pair->name_hash;
    exchange_state *other_half = expiring_map_add(pairs->unpaired, &key, 0);
    bool fits = *other_half != EXCHANGE_NEW && *other_half != pair->state;
    pairs->out_of_step += fits;
    *other_half = fits ? EXCHANGE_NEW : pair->state;
}

bool matcher_would_see_response(const matcher *pairs, const exchange *pair)
{
    return pair->log_kinds == 0 || (pair->log_kinds & pairs->answered_log_kinds) != 0;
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

static bool is_in_blind_spot(const matcher *pairs, const expiring_map_key *key,
                             const exchange *pair)
{
    return query_was_cut_off(&pairs->spots, pair->first_time) ||
           ((key->id & KEY_OVER_TCP) != 0 &&
            blind_spots_have_loss(&pairs->spots, &key->hosts[0],
                                  (uint16_t)(key->id >> KEY_PORT_SHIFT), pair->first_time));
}

static void let_go(const expiring_map_key *key, void *value, bool crowded, void *context)
{
    matcher *pairs = context;
    exchange *pair = value;
    pairs->dropped += crowded && pair->state == EXCHANGE_WAITING;
    /* One that has waited as long as its client does has shown its outcome. */
    pair->is_in_doubt |= (crowded && time_since(pair->first_time, pairs->now) < CLIENT_WAIT) ||
                         !matcher_would_see_response(pairs, pair) ||
                         (pair->state == EXCHANGE_WAITING && is_in_blind_spot(pairs, key, pair));
    note_pairing(pairs, *key, pair);
    if (pairs->release != NULL) {
        pairs->release(pair, pairs->context);
    }
    g_clear_pointer(&pair->other_servers, g_array_unref);
    g_free(pair->long_name);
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

static expiring_map_key key_of(const uridoa_message *message, const flow_tuple *tuple)
{
    bool back = (message->flags & URIDOA_FLAG_QR) != 0;
    uint64_t port = back ? tuple->destination_port : tuple->source_port;
    return (expiring_map_key){.hosts = {back ? tuple->destination : tuple->source},
                              .id = port << KEY_PORT_SHIFT |
                                    (tuple->transport == TRANSPORT_TCP ? KEY_OVER_TCP : 0U) |
                                    message->id};
}

void matcher_prefetch(const matcher *pairs, const uridoa_message *message, const flow_tuple *tuple)
{
    expiring_map_key key = key_of(message, tuple);
    expiring_map_prefetch(pairs->exchanges, &key);
}

void exchange_set_question(exchange *pair, const dns_question *asked)
{
    pair->type = asked->type;
    pair->long_name = asked->name->length > sizeof pair->short_name
                          ? g_memdup2(asked->name->wire, asked->name->length)
                          : NULL;
    memcpy(pair->short_name, asked->name->wire, sizeof pair->short_name);
    pair->name_size = asked->name->length;
    pair->name_hash = asked->hash;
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
    exchange *pair = expiring_map_add(pairs->exchanges, key, time);
    while (pair->state != EXCHANGE_NEW && !exchange_is_about(pair, asked)) {
        key->detail = key->detail == 0 ? own_detail : key->detail + 1;
        pairs->shared_until = time + 4 * LIMIT_QUERY_WAIT;
        pair = expiring_map_add(pairs->exchanges, key, time);
    }
    if (pair->state == EXCHANGE_NEW) {
        exchange_set_question(pair, asked);
    }
    return pair;
}

/* Of an exchange with several. If it has as many as the limit, the last stands for any other. */
static asked_server *find_server(const exchange *pair, const address *server)
{
    for (guint at = 0; pair->other_servers != NULL && at < pair->other_servers->len; at++) {
        asked_server *asked = &g_array_index(pair->other_servers, asked_server, at);
        if (at == LIMIT_EXCHANGE_SERVERS || address_equal(&asked->host, server)) {
            return asked;
        }
    }
    return NULL;
}

static bool was_asked(const exchange *pair, const address *server)
{
    return address_equal(&pair->server, server) || find_server(pair, server) != NULL;
}

static void add_server(exchange *pair, const address *server)
{
    if (was_asked(pair, server)) {
        return;
    }
    if (pair->other_servers == NULL) {
        pair->other_servers = g_array_new(FALSE, FALSE, sizeof(asked_server));
        g_array_append_vals(pair->other_servers,
                            &(asked_server){pair->server, pair->state != EXCHANGE_WAITING}, 1);
    }
    g_array_append_vals(pair->other_servers, &(asked_server){*server, false}, 1);
}

static bool waits_for_another(const exchange *pair, uint64_t time)
{
    bool is_silent = false;
    for (guint at = 0; pair->other_servers != NULL && at < pair->other_servers->len; at++) {
        is_silent |= !g_array_index(pair->other_servers, asked_server, at).has_answered;
    }
    return is_silent && time_since(pair->first_time, time) < CLIENT_WAIT;
}

/* For a query that has the port, id and question of an exchange that has had its response. */
static bool begins_anew(const exchange *pair, const flow_tuple *tuple, uint64_t time)
{
    if (tuple->transport == TRANSPORT_TCP || tuple->source_kind != SOURCE_PACKET) {
        return time >= pair->answer_time;
    }
    bool is_at_once = time_distance(pair->first_time, time) < MIRROR_INTERVAL;
    if (time < pair->answer_time || (is_at_once && tuple->packet_id == pair->packet_id)) {
        return false;
    }
    if (!was_asked(pair, &tuple->destination)) {
        return !is_at_once && !response_is_server_fault(pair->result);
    }
    return !response_is_server_fault(pair->result) || !waits_for_another(pair, time);
}

static match_result take_query(matcher *pairs, expiring_map_key *key, const flow_tuple *tuple,
                               uint64_t time, const dns_question *asked)
{
    exchange *pair = find_or_add(pairs, key, asked, time);
    if (pair->state == EXCHANGE_ANSWERED && begins_anew(pair, tuple, time)) {
        /* At the server, a repeat may arrive just after a slow response has left. */
        bool may_have_crossed = time_since(pair->answer_time, time) < COPY_INTERVAL &&
                                time_since(pair->first_time, pair->answer_time) > COPY_INTERVAL;
        let_go(key, pair, false, pairs);
        memset(pair, 0, pairs->size);
        expiring_map_renew(pairs->exchanges, pair, time);
        exchange_set_question(pair, asked);
        pair->is_in_doubt = may_have_crossed;
    }
    transition move = on_query[pair->state];
    pair->state = move.next;
    if (move.kind == MATCH_QUERY) {
        pair->server = tuple->destination;
    }
    add_server(pair, &tuple->destination);
    if (move.kind != MATCH_REPEAT) {
        pair->first_time = time;
        pair->packet_id = tuple->packet_id;
        pair->log_kinds = tuple->log_kinds & (uint8_t)~LOG_HAS_RESPONSES;
    } else if (pair->other_servers != NULL ||
               time_distance(pair->first_time, time) >= COPY_INTERVAL) {
        pair->was_repeated = true;
        pair->is_in_doubt = false;
        expiring_map_renew(pairs->exchanges, pair, pair->first_time);
    }
    return (match_result){move.kind, pair, NULL};
}

/* A client discards a response from a server that it did not ask. A query to a multicast group is
 * answered from an address of the responder's own. */
static bool is_from_unexpected_source(const exchange *pair, const flow_tuple *tuple)
{
    return (pair->state == EXCHANGE_WAITING || pair->state == EXCHANGE_ANSWERED) &&
           tuple->transport != TRANSPORT_MDNS && tuple->transport != TRANSPORT_LLMNR &&
           !was_asked(pair, &tuple->source) && !address_is_multicast(&pair->server);
}

static match_result take_result(matcher *pairs, exchange *pair, const uridoa_message *message,
                                const flow_tuple *tuple, uint64_t time, response_kind result)
{
    transition move = on_response[pair->state];
    if (move.kind == MATCH_UNASKED) {
        pair->first_time = time;
    } else {
        add_server(pair, &tuple->source);
    }
    asked_server *answerer = find_server(pair, &tuple->source);
    if (answerer != NULL) {
        answerer->has_answered = true;
    }
    if (move.kind == MATCH_COPY && (!response_is_server_fault(pair->result) ||
                                    (pair->rcode == message->rcode && pair->result == result))) {
        return (match_result){MATCH_COPY, pair, NULL};
    }
    pair->server = tuple->source;
    pair->state = move.next;
    pair->answer_time = time;
    pair->result = result;
    pair->rcode = message->rcode;
    if (!pair->was_repeated) {
        expiring_map_retire(pairs->exchanges, pair, time);
    }
    return (match_result){move.kind == MATCH_COPY ? MATCH_ANSWER : move.kind, pair, NULL};
}

match_result matcher_take(matcher *pairs, const uridoa_message *message, const flow_tuple *tuple,
                          uint64_t time, const dns_question *asked, bool has_records)
{
    expiring_map_key key = key_of(message, tuple);
    pairs->now = time;
    if ((tuple->log_kinds & LOG_HAS_RESPONSES) != 0) {
        pairs->answered_log_kinds |= tuple->log_kinds;
    }
    if ((message->flags & URIDOA_FLAG_QR) == 0) {
        match_result paired = take_query(pairs, &key, tuple, time, asked);
        paired.found->wants_dnssec = message->dnssec_ok;
        return paired;
    }
    response_kind result = response_classify(message, tuple->transport, has_records);
    exchange *pair = asked != NULL ? find_or_add(pairs, &key, asked, time)
                                   : expiring_map_find(pairs->exchanges, &key, time);
    if (pair != NULL && !is_from_unexpected_source(pair, tuple)) {
        return take_result(pairs, pair, message, tuple, time, result);
    }
    if (asked == NULL) {
        return (match_result){MATCH_NONE, NULL, NULL};
    }
    expiring_map_key own = key;
    own.hosts[1] = tuple->source;
    pair = find_or_add(pairs, &own, asked, time);
    pair->was_repeated = true; /* the client will ask again, and the wrong address answer again */
    match_result stray = take_result(pairs, pair, message, tuple, time, result);
    pair = expiring_map_find(pairs->exchanges, &key, time); /* which may have had to make room */
    stray.still_waiting = pair != NULL && pair->state == EXCHANGE_WAITING ? pair : NULL;
    return stray;
}
