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

static outcome outcome_of(const lookup *current)
{
    static const outcome outcomes[RESPONSE_KIND_COUNT] = {
        [RESPONSE_RECORDS] = OUTCOME_ANSWER,    [RESPONSE_NO_DATA] = OUTCOME_EMPTY,
        [RESPONSE_NO_NAME] = OUTCOME_NXDOMAIN,  [RESPONSE_ALIAS] = OUTCOME_ALIAS,
        [RESPONSE_REFERRAL] = OUTCOME_REFERRAL, [RESPONSE_TRUNCATED] = OUTCOME_TRUNCATED,
        [RESPONSE_DAMAGED] = OUTCOME_DAMAGED,   [RESPONSE_ERROR] = OUTCOME_OTHER_ERROR,
        [RESPONSE_OTHER_TYPE] = OUTCOME_EMPTY,  [RESPONSE_BARE_ALIAS] = OUTCOME_EMPTY,
        [RESPONSE_UPWARD] = OUTCOME_UPWARD,     [RESPONSE_NO_RECURSION] = OUTCOME_NO_RECURSION,
    };
    const exchange *pair = &current->pair;
    if (pair->state == EXCHANGE_WAITING) {
        outcome silence = pair->is_in_doubt ? OUTCOME_UNKNOWN : OUTCOME_UNANSWERED;
        return current->knows_answer ? OUTCOME_KNOWN_ANSWER : silence;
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

static void count_outcome(outcome_counts *counts, const ended_lookup *ended)
{
    counts->outcomes[ended->result] += ended->count;
    if (ended->result == OUTCOME_OTHER_ERROR && ended->rcode < 32) {
        counts->other_rcodes |= UINT32_C(1) << ended->rcode;
    }
}

static void count_ended(const lookups *pending, const ended_lookup *ended)
{
    statistics *results = pending->results;
    if (ended->row != NULL) {
        lookup_list_end(pending->list, ended->row, ended->result);
    }
    timeline_step step = {.failed = outcome_is_failure(ended->result) ? ended->count : 0};
    step.lookups[ended->kind] = ended->count;
    timeline_add(&results->activity, ended->time, 0, &step);
    results->kinds[ended->kind].sums[SUM_OUTCOME + ended->result] += ended->count;
    if (ended->name != NULL) {
        count_outcome(ended->name, ended);
    } else {
        results->traffic->counts[DROPPED_NAMES] += ended->count;
    }
    if (outcome_is_failure(ended->result)) {
        outcome_counts *server =
            statistics_get_failing_server(results, ended->kind, &ended->server, ended->count);
        if (server != NULL) {
            count_outcome(server, ended);
        } else {
            results->traffic->counts[DROPPED_ADDRESSES] += ended->count;
        }
    }
}

static void count_negative(const expiring_map_key *key, void *value, bool crowded, void *context)
{
    (void)key;
    const lookups *pending = context;
    ended_lookup *ended = value;
    if (ended->name->srv_time != 0 && ended->name->srv_time <= ended->time + LIMIT_SRV_WAIT) {
        ended->result = OUTCOME_SRV;
    } else {
        pending->results->traffic->counts[DROPPED_QUERIES] += crowded ? ended->count : 0;
    }
    count_ended(pending, ended);
}

static void count_latency(statistics *results, const lookup *current)
{
    if (current->pair.answer_time >= current->pair.first_time) {
        uint64_t latency = (current->pair.answer_time - current->pair.first_time) / MICROSECOND;
        histogram_add(&results->kinds[current->kind].measures[MEASURE_LATENCY],
                      (uint32_t)MIN(latency, UINT32_MAX), MAX(current->count, 1));
    }
}

static void settle(lookups *pending, lookup *current)
{
    if (current->count == 0) {
        return;
    }
    statistics *results = pending->results;
    uint64_t *sums = results->kinds[current->kind].sums;
    if (current->has_query) {
        sums[current->pair.state == EXCHANGE_WAITING ? SUM_UNANSWERED : SUM_ANSWERED] +=
            current->count;
    }
    if (current->pair.state == EXCHANGE_ANSWERED ||
        (current->pair.state == EXCHANGE_UNASKED &&
         current->pair.first_time < current->pair.answer_time)) {
        count_latency(results, current);
    }
    ended_lookup ended = {current->name,
                          current->pair.server,
                          current->pair.first_time,
                          current->count,
                          current->kind,
                          outcome_of(current),
                          current->pair.rcode,
                          g_steal_pointer(&current->row)};
    current->count = 0;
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
static void count_parties(statistics *results, const observation *observed, record_kind which)
{
    const address *parties[ROLE_COUNT] = {observation_client(observed),
                                          observation_server(observed)};
    for (role side = 0; side < ROLE_COUNT; side++) {
        host_counts *host = statistics_get_host(results, side, parties[side], 1);
        if (host != NULL) {
            host->lookups[which]++;
        } else {
            results->traffic->counts[DROPPED_ADDRESSES]++;
        }
    }
    uint64_t *sums = results->kinds[which].sums;
    sums[SUM_TRANSPORT + observed->tuple.transport]++;
    sums[address_is_ipv4(&observed->tuple.source) ? SUM_IPV4 : SUM_IPV6]++;
}

static void begin_lookup(lookups *pending, lookup *current, const observation *observed,
                         const question *asked)
{
    current->is_ours = true;
    current->count = 1;
    current->kind = asked->kind;
    if (observed->asked_at != 0) {
        current->pair.first_time = observed->asked_at;
    }
    current->name =
        statistics_get_name(pending->results, asked->kind, &asked->name, asked->hash, 1);
    count_parties(pending->results, observed, asked->kind);
    current->row = pending->list != NULL ? lookup_list_begin(pending->list, observed, asked) : NULL;
}

/* The peers who wait for the answer to a question, or NULL. Sets `key` to where they belong. */
static lookup *find_peers(lookups *pending, const dns_question *asked, bool knows_answer,
                          uint64_t time, expiring_map_key *key)
{
    for (*key = (expiring_map_key){.id = knows_answer, .detail = asked->hash};; key->id += 2) {
        lookup *current = expiring_map_find(pending->among_peers, key, time);
        if (current == NULL || exchange_is_about(&current->pair, asked)) {
            return current;
        }
    }
}

static void wait_with_peers(lookups *pending, lookup *current, uint64_t time)
{
    expiring_map_key key;
    uridoa_name name;
    const dns_question asked = exchange_question(&current->pair, &name);
    pending->last_wait = time;
    lookup *joined = find_peers(pending, &asked, current->knows_answer, time, &key);
    if (joined != NULL) {
        joined->count++;
        if (current->row != NULL) {
            current->row->next_peer = joined->row;
            joined->row = current->row;
        }
    } else {
        joined = expiring_map_add(pending->among_peers, &key, time);
        *joined = *current;
        exchange_set_question(&joined->pair, &asked);
    }
    current->row = NULL;
    current->count = 0;
}

static void take_query(lookups *pending, const observation *observed, const question *asked,
                       match_result paired)
{
    lookup *current = (lookup *)paired.found;
    uint64_t *sums = pending->results->kinds[asked->kind].sums;
    sums[SUM_QUERIES]++;
    sums[SUM_REPEATS] += current->has_query;
    if (current->row != NULL) {
        current->row->repeats += current->has_query;
        current->row->asked = current->has_query ? current->row->asked : observed->stamp;
        current->row->has_query_time = true;
    }
    current->has_query = true;
    if (paired.kind == MATCH_QUERY && observed->tuple.transport == TRANSPORT_MDNS) {
        current->knows_answer = asked->answered;
        if (tuple_is_among_peers(&observed->tuple)) {
            wait_with_peers(pending, current, observed->stamp.time);
        }
    }
}

static void count_response(statistics *results, const observation *observed, record_kind which)
{
    results->kinds[which].sums[SUM_RESPONSES] +=
        observed->message.status == URIDOA_WHOLE && observed->message.has_question;
    number_counts_add(&results->kinds[which].rcodes, observed->message.rcode, 1);
    histogram_add(&results->kinds[which].measures[MEASURE_RESPONSE_SIZE], observed->length, 1);
}

/* The matcher cannot pair the answers of mDNS peers, and so takes each later query for a repeat. It
 * is a new lookup if the peer has had its answer, and no longer knows it. */
static bool asks_peers_anew(lookups *pending, const exchange *pair, const observation *observed,
                            const question *asked)
{
    expiring_map_key key;
    const dns_question about = {&asked->name, asked->hash, pair->type};
    return tuple_is_among_peers(&observed->tuple) && !asked->answered &&
           time_distance(pair->first_time, observed->stamp.time) >= COPY_INTERVAL &&
           find_peers(pending, &about, false, observed->stamp.time, &key) == NULL;
}

void lookups_take_pair(lookups *pending, const observation *observed, const question *asked,
                       match_result paired)
{
    lookup *current = (lookup *)paired.found;
    bool response = observation_is_response(observed);
    if (current == NULL || (!response && observed->message.status != URIDOA_WHOLE)) {
        return;
    }
    if (paired.kind == MATCH_REPEAT && asks_peers_anew(pending, &current->pair, observed, asked)) {
        current->is_ours = current->has_query = false;
        current->pair.first_time = observed->stamp.time;
        paired.kind = MATCH_QUERY;
    }
    if (!current->is_ours && asked != NULL) {
        begin_lookup(pending, current, observed, asked);
    }
    if (!response && asked != NULL) {
        take_query(pending, observed, asked, paired);
    } else if (current->is_ours) {
        count_response(pending->results, observed, current->kind);
        if (current->row != NULL && paired.kind != MATCH_COPY) {
            lookup_rows_take_response(current->row, observed, NULL);
        }
        if (current->pair.state == EXCHANGE_ANSWERED && !outcome_is_failure(outcome_of(current))) {
            settle(pending, current);
        }
    }
}

static void answer_peers(lookups *pending, const observation *observed, uint16_t type,
                         const uridoa_name *name, response_kind result)
{
    const dns_question asked = {name, hash_name(kind_of(type), name), type};
    for (int knows_answer = 0; knows_answer < 2; knows_answer++) {
        expiring_map_key key;
        lookup *current = find_peers(pending, &asked, knows_answer, observed->stamp.time, &key);
        if (current != NULL) {
            current->pair.state = EXCHANGE_ANSWERED;
            current->pair.answer_time = observed->stamp.time;
            current->pair.result = result;
            current->pair.server = observed->tuple.source;
            if (current->row != NULL) {
                lookup_rows_take_response(current->row, observed, name);
            }
            settle(pending, current);
            g_free(current->pair.long_name);
            expiring_map_remove(pending->among_peers, current);
        }
    }
}

static void take_announcement(lookups *pending, const observation *observed)
{
    static const uint16_t types[LOOKUP_KINDS] = {URIDOA_TYPE_URI, URIDOA_TYPE_DOA};
    for (size_t at = 0; at < observed->member_count; at++) {
        const uridoa_member *member = &observed->members[at];
        if (!uridoa_member_is_deleted(member)) {
            answer_peers(pending, observed, member->rr.type, &member->owner, RESPONSE_RECORDS);
        }
    }
    uridoa_position position = {0};
    for (uridoa_rr rr; uridoa_message_next(&observed->message, &position, &rr);) {
        for (record_kind which = 0; which < LOOKUP_KINDS; which++) {
            if (uridoa_rr_denies(&observed->message, &rr, types[which])) {
                uridoa_name owner;
                uridoa_rr_owner(&observed->message, &rr, &owner);
                answer_peers(pending, observed, types[which], &owner, RESPONSE_NO_DATA);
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

void lookups_prefetch_query(const lookups *pending, const observation *observed)
{
    statistics *results = pending->results;
    if (observed->name_hash == 0) {
        return;
    }
    table_prefetch(&results->names, (uint32_t)observed->name_hash,
                   observed->message.first_owner_size);
    table_prefetch(&results->hosts[ROLE_CLIENT],
                   (uint32_t)hash_bytes(&observed->tuple.source, sizeof(address)), sizeof(address));
}

void lookups_observe(lookups *pending, const observation *observed)
{
    const uridoa_message *message = &observed->message;
    if (!observation_is_response(observed) || observed->tuple.source_kind == SOURCE_TEXT) {
        return;
    }
    if (tuple_is_among_peers(&observed->tuple)) {
        for (size_t at = 0; at < observed->question_count; at++) {
            count_response(pending->results, observed, observed->questions[at].kind);
        }
        take_announcement(pending, observed);
    } else if (message->question_type == URIDOA_TYPE_SRV && response_offers_service(message)) {
        take_srv_answer(pending->results, message, observed->stamp.time);
    }
}
