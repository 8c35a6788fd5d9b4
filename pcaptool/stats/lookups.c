#include "stats/lookups.h"

#include "base/bounds.h"
#include "base/expiring_map.h"

/* A failure is counted only when its exchange is forgotten, since a retransmission may yet be
 * answered, or SRV records turn out to serve. */
typedef struct {
    exchange pair;
    uint64_t count;       /* 1; among mDNS peers, all who wait for one answer. 0 once counted. */
    outcome_counts *name; /* NULL if the table was full */
    record_kind kind;
    bool knows_answer; /* mDNS: the query lists it (RFC 6762, section 7.1) */
} lookup;

struct lookups {
    statistics *results;
    matcher *pairs;
    expiring_map *among_peers; /* those who wait for an mDNS answer, by their question */
};

static outcome outcome_of(const lookup *one)
{
    static const outcome outcomes[RESPONSE_KIND_COUNT] = {
        [RESPONSE_RECORDS] = OUTCOME_ANSWER,    [RESPONSE_NO_DATA] = OUTCOME_EMPTY,
        [RESPONSE_NO_NAME] = OUTCOME_NXDOMAIN,  [RESPONSE_ALIAS] = OUTCOME_ALIAS,
        [RESPONSE_REFERRAL] = OUTCOME_REFERRAL, [RESPONSE_TRUNCATED] = OUTCOME_TRUNCATED,
        [RESPONSE_DAMAGED] = OUTCOME_DAMAGED,   [RESPONSE_ERROR] = OUTCOME_OTHER_ERROR,
        [RESPONSE_OTHER_TYPE] = OUTCOME_EMPTY,
    };
    const exchange *pair = &one->pair;
    if (pair->state == EXCHANGE_WAITING) {
        return one->knows_answer ? OUTCOME_KNOWN_ANSWER : OUTCOME_UNANSWERED;
    }
    if (pair->result == RESPONSE_ERROR && pair->rcode == URIDOA_RCODE_SERVFAIL) {
        return OUTCOME_SERVFAIL;
    }
    return pair->result == RESPONSE_ERROR && pair->rcode == URIDOA_RCODE_REFUSED
               ? OUTCOME_REFUSED
               : outcomes[pair->result];
}

static void count_outcome(outcome_counts *counts, const lookup *one, outcome result)
{
    counts->outcomes[result] += one->count;
    if (result == OUTCOME_OTHER_ERROR && one->pair.rcode < 32) {
        counts->other_rcodes |= UINT32_C(1) << one->pair.rcode;
    }
}

static void count_latency(statistics *results, const lookup *one)
{
    if (one->pair.answer_time >= one->pair.first_time) {
        uint64_t latency = (one->pair.answer_time - one->pair.first_time) / MICROSECOND;
        histogram_add(&results->kinds[one->kind].measures[MEASURE_LATENCY],
                      (uint32_t)MIN(latency, UINT32_MAX), MAX(one->count, 1));
    }
}

static void settle(statistics *results, lookup *one)
{
    if (one->count == 0) {
        return;
    }
    outcome result = outcome_of(one);
    if ((result == OUTCOME_EMPTY || result == OUTCOME_NXDOMAIN) && one->name != NULL &&
        one->name->has_srv) {
        result = OUTCOME_SRV;
    }
    timeline_step step = {.failed = outcome_is_failure(result) ? one->count : 0};
    step.lookups[one->kind] = one->count;
    timeline_add(&results->activity, one->pair.first_time, 0, &step);
    uint64_t *sums = results->kinds[one->kind].sums;
    sums[SUM_OUTCOME + result] += one->count;
    if (one->pair.state == EXCHANGE_ANSWERED) {
        sums[SUM_ANSWERED] += one->count;
        count_latency(results, one);
    } else if (one->pair.state == EXCHANGE_WAITING) {
        sums[SUM_UNANSWERED] += one->count;
    } else if (one->pair.first_time < one->pair.answer_time) {
        count_latency(results, one);
    }
    if (one->name != NULL) {
        count_outcome(one->name, one, result);
    } else {
        results->traffic->counts[DROPPED_NAMES] += one->count;
    }
    if (outcome_is_failure(result)) {
        outcome_counts *server =
            statistics_get_failing_server(results, one->kind, &one->pair.server);
        if (server != NULL) {
            count_outcome(server, one, result);
        } else {
            results->traffic->counts[DROPPED_ADDRESSES] += one->count;
        }
    }
    one->count = 0;
}

static void let_go(exchange *pair, bool crowded, void *context)
{
    statistics *results = context;
    lookup *one = (lookup *)pair;
    results->traffic->counts[DROPPED_QUERIES] += crowded ? one->count : 0;
    settle(results, one);
}

static void let_peers_go(const expiring_map_key *key, void *value, bool crowded, void *context)
{
    (void)key;
    let_go(value, crowded, context);
}

lookups *lookups_new(statistics *results)
{
    lookups *pending = g_new(lookups, 1);
    *pending = (lookups){
        results, matcher_new(sizeof(lookup), let_go, results),
        expiring_map_new(sizeof(lookup), LIMIT_QUERIES, LIMIT_QUERY_WAIT, let_peers_go, results)};
    return pending;
}

void lookups_free(lookups *pending)
{
    matcher_free(pending->pairs);
    expiring_map_free(pending->among_peers);
    g_free(pending);
}

/* Counts who asked whom, and how. */
static void count_parties(statistics *results, const observation *seen, record_kind which)
{
    const address *parties[ROLE_COUNT] = {observation_client(seen), observation_server(seen)};
    for (role side = 0; side < ROLE_COUNT; side++) {
        host_counts *host = statistics_get_host(results, side, parties[side]);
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

/* Pairs the message, and begins a lookup if it is the first of its exchange. */
static inline match_result pair_up(lookups *pending, const observation *seen, const question *asked)
{
    match_result paired = observation_match(seen, asked, pending->pairs);
    if (asked != NULL && (paired.kind == MATCH_QUERY || paired.kind == MATCH_UNASKED)) {
        lookup *one = (lookup *)paired.found;
        one->count = 1;
        one->kind = asked->kind;
        if (seen->asked_at != 0) {
            one->pair.first_time = seen->asked_at;
        }
        one->name = statistics_get_name(pending->results, asked->kind, &asked->name, asked->hash);
        count_parties(pending->results, seen, asked->kind);
    }
    return paired;
}

static expiring_map_key key_among_peers(uint64_t subject, bool knows_answer)
{
    return (expiring_map_key){.id = knows_answer, .detail = subject};
}

static void wait_with_peers(lookups *pending, lookup *one, uint64_t time)
{
    expiring_map_key key = key_among_peers(one->pair.subject, one->knows_answer);
    lookup *all = expiring_map_add(pending->among_peers, &key, time);
    if (all->count > 0) {
        all->count++;
    } else {
        *all = *one;
    }
    one->count = 0;
    matcher_expect_nothing(pending->pairs, &one->pair);
}

static void take_query(lookups *pending, const observation *seen, const question *asked)
{
    match_result paired = pair_up(pending, seen, asked);
    uint64_t *sums = pending->results->kinds[asked->kind].sums;
    sums[SUM_QUERIES]++;
    sums[SUM_REPEATS] += paired.kind == MATCH_REPEAT;
    if (paired.kind == MATCH_QUERY && seen->route.transport == TRANSPORT_MDNS) {
        lookup *one = (lookup *)paired.found;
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

/* `asked` is NULL for a response without a question. */
static void take_response(lookups *pending, const observation *seen, const question *asked)
{
    lookup *one = (lookup *)pair_up(pending, seen, asked).found;
    if (one == NULL) {
        return;
    }
    count_response(pending->results, seen, one->kind);
    if (one->pair.state == EXCHANGE_ANSWERED && !outcome_is_failure(outcome_of(one))) {
        settle(pending->results, one);
    }
}

static void answer_peers(lookups *pending, const observation *seen, uint64_t subject,
                         response_kind result)
{
    for (int knows_answer = 0; knows_answer < 2; knows_answer++) {
        expiring_map_key key = key_among_peers(subject, knows_answer);
        lookup *all = expiring_map_find(pending->among_peers, &key, seen->stamp.time);
        if (all != NULL) {
            all->pair.state = EXCHANGE_ANSWERED;
            all->pair.answer_time = seen->stamp.time;
            all->pair.result = result;
            all->pair.server = seen->route.source;
            settle(pending->results, all);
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
            answer_peers(pending, seen, hash_name(kind_of(member->rr.type), &member->owner),
                         RESPONSE_RECORDS);
        }
    }
    uridoa_position position = {0};
    for (uridoa_rr rr; uridoa_message_next(&seen->message, &position, &rr);) {
        for (record_kind which = 0; which < LOOKUP_KINDS; which++) {
            if (uridoa_rr_denies(&seen->message, &rr, types[which])) {
                uridoa_name owner;
                uridoa_rr_owner(&seen->message, &rr, &owner);
                answer_peers(pending, seen, hash_name(which, &owner), RESPONSE_NO_DATA);
            }
        }
    }
}

/* The URI records of _ftp._tcp.X would stand at the same name, and those of _kerberos._udp.X at
 * _kerberos.X. */
static void take_srv_answer(statistics *results, const uridoa_message *message)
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
        if (counts != NULL) {
            counts->has_srv = true;
        }
        memmove(name.wire + service_size, cursor_here(&in), cursor_left(&in));
        name.length = (uint8_t)(service_size + cursor_left(&in));
    }
}

void lookups_fetch_query(const lookups *pending, const observation *seen)
{
    statistics *results = pending->results;
    if (seen->name_hash == 0) {
        return;
    }
    matcher_fetch(pending->pairs, &seen->message, &seen->route);
    table_fetch(&results->names, (uint32_t)seen->name_hash, seen->message.first_owner_size);
    table_fetch(&results->hosts[ROLE_CLIENT],
                (uint32_t)hash_bytes(&seen->route.source, sizeof(address)), sizeof(address));
}

void lookups_observe(lookups *pending, const observation *seen)
{
    const uridoa_message *message = &seen->message;
    bool response = observation_is_response(seen);
    bool among_peers = route_is_among_peers(&seen->route);
    for (size_t at = 0; at < seen->question_count; at++) {
        const question *asked = &seen->questions[at];
        if (response && among_peers) {
            count_response(pending->results, seen, asked->kind);
        } else if (response) {
            take_response(pending, seen, asked);
        } else if (message->status == URIDOA_WHOLE) {
            take_query(pending, seen, asked);
        }
    }
    if (response && among_peers) {
        take_announcement(pending, seen);
    } else if (response && !message->has_question) {
        take_response(pending, seen, NULL);
    } else if (response && message->question_type == URIDOA_TYPE_SRV &&
               response_has_answer(message, URIDOA_TYPE_SRV)) {
        take_srv_answer(pending->results, message);
    }
}
