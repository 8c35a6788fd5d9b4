#include "stats/lookups.h"

#include "base/bounds.h"
#include "base/expiring_map.h"

/* A lookup that has ended. */
typedef struct {
    outcome_counts *name; /* NULL if the table was full */
    address server;
    uint64_t time;
    uint64_t count; /* 1; among mDNS peers, all who waited for one answer */
    record_kind kind;
    outcome result;
    uint16_t rcode;
    lookup_row *row; /* NULL without a list */
} ended_lookup;

/* A failure is counted only when its exchange is forgotten, since a retransmission may yet be
 * answered. */
typedef struct {
    exchange pair;
    exchange_owner traced; /* as in a traced_exchange, for a tracer that shares the matcher */
    uint64_t count;        /* as in ended_lookup; 0 once counted, or if it is not for our types */
    outcome_counts *name;  /* NULL if the table was full */
    lookup_row *row;       /* NULL without a list, and once it is counted */
    record_kind kind;
    bool is_ours;
    bool has_query;    /* which was captured whole */
    bool knows_answer; /* mDNS: the query lists it (RFC 6762, section 7.1) */
} lookup;

G_STATIC_ASSERT(offsetof(lookup, traced) == offsetof(traced_exchange, traced));

struct lookups {
    statistics *results;
    lookup_list *list;
    matcher *pairs;
    expiring_map *among_peers; /* of lookup: those who wait for an mDNS answer, by their question */
    expiring_map *negative; /* of ended_lookup: those that SRV records may yet turn out to serve */
    uint64_t last_wait;     /* when a peer last began to wait */
    uint64_t negative_count;
};

static outcome outcome_of(const lookup *one)
{
    static const outcome outcomes[RESPONSE_KIND_COUNT] = {
        [RESPONSE_RECORDS] = OUTCOME_ANSWER,    [RESPONSE_NO_DATA] = OUTCOME_EMPTY,
        [RESPONSE_NO_NAME] = OUTCOME_NXDOMAIN,  [RESPONSE_ALIAS] = OUTCOME_ALIAS,
        [RESPONSE_REFERRAL] = OUTCOME_REFERRAL, [RESPONSE_TRUNCATED] = OUTCOME_TRUNCATED,
        [RESPONSE_DAMAGED] = OUTCOME_DAMAGED,   [RESPONSE_ERROR] = OUTCOME_OTHER_ERROR,
        [RESPONSE_OTHER_TYPE] = OUTCOME_EMPTY,  [RESPONSE_BARE_ALIAS] = OUTCOME_EMPTY,
        [RESPONSE_UPWARD] = OUTCOME_UPWARD,     [RESPONSE_NO_RECURSION] = OUTCOME_NO_RECURSION,
    };
    const exchange *pair = &one->pair;
    if (pair->state == EXCHANGE_WAITING) {
        outcome silence = pair->is_in_doubt ? OUTCOME_UNKNOWN : OUTCOME_UNANSWERED;
        return one->knows_answer ? OUTCOME_KNOWN_ANSWER : silence;
    }
    switch (pair->result == RESPONSE_ERROR ? pair->rcode : URIDOA_RCODE_NOERROR) {
    case URIDOA_RCODE_SERVFAIL:
        return OUTCOME_SERVFAIL;
    case URIDOA_RCODE_REFUSED:
        return OUTCOME_REFUSED;
    case URIDOA_RCODE_BADCOOKIE:
        return OUTCOME_BAD_COOKIE;
    default:
        return outcomes[pair->result];
    }
}

static void count_outcome(outcome_counts *counts, const ended_lookup *one)
{
    counts->outcomes[one->result] += one->count;
    if (one->result == OUTCOME_OTHER_ERROR && one->rcode < 32) {
        counts->other_rcodes |= UINT32_C(1) << one->rcode;
    }
}

static void count_ended(const lookups *pending, const ended_lookup *one)
{
    statistics *results = pending->results;
    if (one->row != NULL) {
        lookup_list_end(pending->list, one->row, one->result);
    }
    timeline_step step = {.failed = outcome_is_failure(one->result) ? one->count : 0};
    step.lookups[one->kind] = one->count;
    timeline_add(&results->activity, one->time, 0, &step);
    results->kinds[one->kind].sums[SUM_OUTCOME + one->result] += one->count;
    if (one->name != NULL) {
        count_outcome(one->name, one);
    } else {
        results->traffic->counts[DROPPED_NAMES] += one->count;
    }
    if (outcome_is_failure(one->result)) {
        outcome_counts *server =
            statistics_get_failing_server(results, one->kind, &one->server, one->count);
        if (server != NULL) {
            count_outcome(server, one);
        } else {
            results->traffic->counts[DROPPED_ADDRESSES] += one->count;
        }
    }
}

static void count_negative(const expiring_map_key *key, void *value, bool crowded, void *context)
{
    (void)key;
    const lookups *pending = context;
    ended_lookup *one = value;
    if (one->name->srv_time != 0 && one->name->srv_time <= one->time + LIMIT_SRV_WAIT) {
        one->result = OUTCOME_SRV;
    } else {
        pending->results->traffic->counts[DROPPED_QUERIES] += crowded ? one->count : 0;
    }
    count_ended(pending, one);
}

static void count_latency(statistics *results, const lookup *one)
{
    if (one->pair.answer_time >= one->pair.first_time) {
        uint64_t latency = (one->pair.answer_time - one->pair.first_time) / MICROSECOND;
        histogram_add(&results->kinds[one->kind].measures[MEASURE_LATENCY],
                      (uint32_t)MIN(latency, UINT32_MAX), MAX(one->count, 1));
    }
}

static void settle(lookups *pending, lookup *one)
{
    if (one->count == 0) {
        return;
    }
    statistics *results = pending->results;
    uint64_t *sums = results->kinds[one->kind].sums;
    if (one->has_query) {
        sums[one->pair.state == EXCHANGE_WAITING ? SUM_UNANSWERED : SUM_ANSWERED] += one->count;
    }
    if (one->pair.state == EXCHANGE_ANSWERED ||
        (one->pair.state == EXCHANGE_UNASKED && one->pair.first_time < one->pair.answer_time)) {
        count_latency(results, one);
    }
    ended_lookup ended = {
        one->name, one->pair.server, one->pair.first_time, one->count,
        one->kind, outcome_of(one),  one->pair.rcode,      g_steal_pointer(&one->row)};
    one->count = 0;
    if ((ended.result == OUTCOME_EMPTY || ended.result == OUTCOME_NXDOMAIN) &&
        ended.kind == KIND_URI && ended.name != NULL) {
        expiring_map_key key = {.id = pending->negative_count++};
        *(ended_lookup *)expiring_map_add(pending->negative, &key, ended.time) = ended;
    } else {
        count_ended(pending, &ended);
    }
}

static void let_go(exchange *pair, void *pending)
{
    settle(pending, (lookup *)pair);
}

static void let_peers_go(const expiring_map_key *key, void *value, bool crowded, void *context)
{
    (void)key;
    lookups *pending = context;
    lookup *peers = value;
    uint64_t asked_at = peers->pair.first_time;
    pending->results->traffic->counts[DROPPED_QUERIES] += crowded ? peers->count : 0;
    peers->pair.is_in_doubt = (crowded && time_since(asked_at, pending->last_wait) < CLIENT_WAIT) ||
                              query_was_cut_off(matcher_blind_spots(pending->pairs), asked_at);
    settle(pending, peers);
    g_free(peers->pair.long_name);
}

lookups *lookups_new(statistics *results, lookup_list *list)
{
    lookups *pending = g_new0(lookups, 1);
    pending->results = results;
    pending->list = list;
    pending->pairs = matcher_new(sizeof(lookup), let_go, pending);
    pending->among_peers = expiring_map_new((expiring_map_config){.value_size = sizeof(lookup),
                                                                  .most = LIMIT_QUERIES,
                                                                  .timeout = LIMIT_QUERY_WAIT,
                                                                  .release = let_peers_go,
                                                                  .context = pending});
    pending->negative = expiring_map_new((expiring_map_config){.value_size = sizeof(ended_lookup),
                                                               .most = 2 * (size_t)LIMIT_QUERIES,
                                                               .timeout = LIMIT_SRV_WAIT,
                                                               .release = count_negative,
                                                               .context = pending});
    return pending;
}

void lookups_free(lookups *pending, uint64_t end)
{
    blind_spots_add_hole(matcher_blind_spots(pending->pairs), end);
    expiring_map_free(pending->among_peers);
    matcher_result_count(matcher_free(pending->pairs), pending->results->traffic->counts);
    expiring_map_free(pending->negative);
    g_free(pending);
}

void lookups_advance(lookups *pending, uint64_t time)
{
    matcher_advance(pending->pairs, time);
    expiring_map_expire(pending->among_peers, time);
    expiring_map_expire(pending->negative, time);
}

matcher *lookups_matcher(const lookups *pending)
{
    return pending->pairs;
}

/* Counts who asked whom, and how. */
static void count_parties(statistics *results, const observation *seen, record_kind which)
{
    const address *parties[ROLE_COUNT] = {observation_client(seen), observation_server(seen)};
    for (role side = 0; side < ROLE_COUNT; side++) {
        host_counts *host = statistics_get_host(results, side, parties[side], 1);
        if (host != NULL) {
            host->lookups[which]++;
        } else {
            results->traffic->counts[DROPPED_ADDRESSES]++;
        }
    }
    uint64_t *sums = results->kinds[which].sums;
    sums[SUM_TRANSPORT + seen->route.transport]++;
    sums[address_is_ipv4(&seen->route.source) ? SUM_IPV4 : SUM_IPV6]++;
}

static void begin_lookup(lookups *pending, lookup *one, const observation *seen,
                         const question *asked)
{
    one->is_ours = true;
    one->count = 1;
    one->kind = asked->kind;
    if (seen->asked_at != 0) {
        one->pair.first_time = seen->asked_at;
    }
    one->name = statistics_get_name(pending->results, asked->kind, &asked->name, asked->hash, 1);
    count_parties(pending->results, seen, asked->kind);
    one->row = pending->list != NULL ? lookup_list_begin(pending->list, seen, asked) : NULL;
}

/* The peers who wait for the answer to a question, or NULL. Sets `key` to where they belong. */
static lookup *find_peers(lookups *pending, const dns_question *asked, bool knows_answer,
                          uint64_t time, expiring_map_key *key)
{
    for (*key = (expiring_map_key){.id = knows_answer, .detail = asked->hash};; key->id += 2) {
        lookup *all = expiring_map_find(pending->among_peers, key, time);
        if (all == NULL || exchange_is_about(&all->pair, asked)) {
            return all;
        }
    }
}

static void wait_with_peers(lookups *pending, lookup *one, uint64_t time)
{
    expiring_map_key key;
    uridoa_name name;
    const dns_question asked = exchange_question(&one->pair, &name);
    pending->last_wait = time;
    lookup *all = find_peers(pending, &asked, one->knows_answer, time, &key);
    if (all != NULL) {
        all->count++;
        if (one->row != NULL) {
            one->row->next_peer = all->row;
            all->row = one->row;
        }
    } else {
        all = expiring_map_add(pending->among_peers, &key, time);
        *all = *one;
        exchange_set_question(&all->pair, &asked);
    }
    one->row = NULL;
    one->count = 0;
}

static void take_query(lookups *pending, const observation *seen, const question *asked,
                       match_result paired)
{
    lookup *one = (lookup *)paired.found;
    uint64_t *sums = pending->results->kinds[asked->kind].sums;
    sums[SUM_QUERIES]++;
    sums[SUM_REPEATS] += one->has_query;
    if (one->row != NULL) {
        one->row->repeats += one->has_query;
        one->row->asked = one->has_query ? one->row->asked : seen->stamp;
        one->row->has_query_time = true;
    }
    one->has_query = true;
    if (paired.kind == MATCH_QUERY && seen->route.transport == TRANSPORT_MDNS) {
        one->knows_answer = asked->answered;
        if (route_is_among_peers(&seen->route)) {
            wait_with_peers(pending, one, seen->stamp.time);
        }
    }
}

static void count_response(statistics *results, const observation *seen, record_kind which)
{
    results->kinds[which].sums[SUM_RESPONSES] +=
        seen->message.status == URIDOA_WHOLE && seen->message.has_question;
    number_counts_add(&results->kinds[which].rcodes, seen->message.rcode, 1);
    histogram_add(&results->kinds[which].measures[MEASURE_RESPONSE_SIZE], seen->length, 1);
}

/* The matcher cannot pair the answers of mDNS peers, and so takes each later query for a repeat. It
 * is a new lookup if the peer has had its answer, and no longer knows it. */
static bool asks_peers_anew(lookups *pending, const exchange *pair, const observation *seen,
                            const question *asked)
{
    expiring_map_key key;
    const dns_question about = {&asked->name, asked->hash, pair->type};
    return route_is_among_peers(&seen->route) && !asked->answered &&
           time_distance(pair->first_time, seen->stamp.time) >= COPY_INTERVAL &&
           find_peers(pending, &about, false, seen->stamp.time, &key) == NULL;
}

void lookups_take_pair(lookups *pending, const observation *seen, const question *asked,
                       match_result paired)
{
    lookup *one = (lookup *)paired.found;
    bool response = observation_is_response(seen);
    if (one == NULL || (!response && seen->message.status != URIDOA_WHOLE)) {
        return;
    }
    if (paired.kind == MATCH_REPEAT && asks_peers_anew(pending, &one->pair, seen, asked)) {
        one->is_ours = one->has_query = false;
        one->pair.first_time = seen->stamp.time;
        paired.kind = MATCH_QUERY;
    }
    if (!one->is_ours && asked != NULL) {
        begin_lookup(pending, one, seen, asked);
    }
    if (!response && asked != NULL) {
        take_query(pending, seen, asked, paired);
    } else if (one->is_ours) {
        count_response(pending->results, seen, one->kind);
        if (one->row != NULL && paired.kind != MATCH_COPY) {
            lookup_rows_take_response(one->row, seen, NULL);
        }
        if (one->pair.state == EXCHANGE_ANSWERED && !outcome_is_failure(outcome_of(one))) {
            settle(pending, one);
        }
    }
}

static void answer_peers(lookups *pending, const observation *seen, uint16_t type,
                         const uridoa_name *name, response_kind result)
{
    const dns_question asked = {name, hash_name(kind_of(type), name), type};
    for (int knows_answer = 0; knows_answer < 2; knows_answer++) {
        expiring_map_key key;
        lookup *all = find_peers(pending, &asked, knows_answer, seen->stamp.time, &key);
        if (all != NULL) {
            all->pair.state = EXCHANGE_ANSWERED;
            all->pair.answer_time = seen->stamp.time;
            all->pair.result = result;
            all->pair.server = seen->route.source;
            if (all->row != NULL) {
                lookup_rows_take_response(all->row, seen, name);
            }
            settle(pending, all);
            g_free(all->pair.long_name);
            expiring_map_remove(pending->among_peers, all);
        }
    }
}

static void take_announcement(lookups *pending, const observation *seen)
{
    static const uint16_t types[LOOKUP_KINDS] = {URIDOA_TYPE_URI, URIDOA_TYPE_DOA};
    for (size_t at = 0; at < seen->member_count; at++) {
        const uridoa_member *member = &seen->members[at];
        if (!uridoa_member_is_deleted(member)) {
            answer_peers(pending, seen, member->rr.type, &member->owner, RESPONSE_RECORDS);
        }
    }
    uridoa_position position = {0};
    for (uridoa_rr rr; uridoa_message_next(&seen->message, &position, &rr);) {
        for (record_kind which = 0; which < LOOKUP_KINDS; which++) {
            if (uridoa_rr_denies(&seen->message, &rr, types[which])) {
                uridoa_name owner;
                uridoa_rr_owner(&seen->message, &rr, &owner);
                answer_peers(pending, seen, types[which], &owner, RESPONSE_NO_DATA);
            }
        }
    }
}

/* The URI records of _ftp._tcp.X would stand at the same name, and those of _kerberos._udp.X at
 * _kerberos.X. */
static void take_srv_answer(statistics *results, const uridoa_message *message, uint64_t time)
{
    uridoa_position position = {0};
    uridoa_rr asked;
    uridoa_name name;
    uridoa_message_next(message, &position, &asked);
    uridoa_rr_owner(message, &asked, &name);
    cursor in = cursor_over(name.wire, name.length);
    cursor_string(&in);
    size_t service_size = in.at;
    cursor_string(&in);
    for (int form = 0; form < 2 && !in.failed; form++) {
        table_key key = {
            KIND_URI, (uint32_t)hash_name(KIND_URI, &name), name.wire, name.length, NULL, 0};
        outcome_counts *counts = table_find(&results->names, &key);
        if (counts != NULL && counts->srv_time == 0) {
            counts->srv_time = MAX(time, 1);
        }
        memmove(name.wire + service_size, cursor_here(&in), cursor_left(&in));
        name.length = (uint8_t)(service_size + cursor_left(&in));
    }
}

void lookups_prefetch_query(const lookups *pending, const observation *seen)
{
    statistics *results = pending->results;
    if (seen->name_hash == 0) {
        return;
    }
    table_prefetch(&results->names, (uint32_t)seen->name_hash, seen->message.first_owner_size);
    table_prefetch(&results->hosts[ROLE_CLIENT],
                   (uint32_t)hash_bytes(&seen->route.source, sizeof(address)), sizeof(address));
}

void lookups_observe(lookups *pending, const observation *seen)
{
    const uridoa_message *message = &seen->message;
    if (!observation_is_response(seen) || seen->route.source_kind == SOURCE_TEXT) {
        return;
    }
    if (route_is_among_peers(&seen->route)) {
        for (size_t at = 0; at < seen->question_count; at++) {
            count_response(pending->results, seen, seen->questions[at].kind);
        }
        take_announcement(pending, seen);
    } else if (message->question_type == URIDOA_TYPE_SRV && response_offers_service(message)) {
        take_srv_answer(pending->results, message, seen->stamp.time);
    }
}
