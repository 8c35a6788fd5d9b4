#include "stats/lookups.h"

#include "base/bounds.h"
#include "base/expiring_map.h"

/* The queries of one client address, port, id and question, whatever server they went to.
 *
 * It is filed under its client and id, so that an error without a question finds it. If another
 * question holds that place, it is filed under its subject as well. It stays a little while after
 * its answer, so that copies find it. A failure is counted only then, since a retransmission may
 * yet be answered, or SRV records turn out to serve. */
typedef struct {
    uint64_t count; /* 1; among mDNS peers, all who wait for one answer. 0 once it is counted. */
    uint64_t first_time;
    uint64_t answer_time;
    uint64_t subject;     /* the hash of its name and type */
    outcome_counts *name; /* NULL if the table was full */
    address server;       /* the first asked, or the one that answered */
    record_kind kind;
    outcome result;
    uint16_t rcode;
    bool begun;
    bool asked;
    bool asked_several; /* servers */
    bool answered;
} lookup;

struct lookups {
    statistics *results;
    expiring_map *open;
};

static void count_outcome(outcome_counts *counts, const lookup *one, outcome result)
{
    counts->outcomes[result] += one->count;
    if (result == OUTCOME_OTHER_ERROR && one->rcode < 32) {
        counts->other_rcodes |= UINT32_C(1) << one->rcode;
    }
}

static void count_latency(statistics *results, const lookup *one)
{
    if (one->answer_time >= one->first_time) {
        uint64_t latency = (one->answer_time - one->first_time) / MICROSECOND;
        histogram_add(&results->kinds[one->kind].measures[MEASURE_LATENCY],
                      (uint32_t)MIN(latency, UINT32_MAX), MAX(one->count, 1));
    }
}

static void settle(statistics *results, lookup *one)
{
    if (one->count == 0 || results == NULL) {
        return;
    }
    bool negative = one->result == OUTCOME_EMPTY || one->result == OUTCOME_NXDOMAIN;
    outcome result =
        negative && one->name != NULL && one->name->has_srv ? OUTCOME_SRV : one->result;
    timeline_step step = {.failed = outcome_is_failure(result) ? one->count : 0};
    step.lookups[one->kind] = one->count;
    timeline_add(&results->activity, one->first_time, 0, &step);
    uint64_t *sums = results->kinds[one->kind].sums;
    sums[SUM_OUTCOME + result] += one->count;
    sums[one->answered ? SUM_ANSWERED : SUM_UNANSWERED] += one->asked ? one->count : 0;
    if (one->asked && one->answered) {
        count_latency(results, one);
    }
    if (one->name != NULL) {
        count_outcome(one->name, one, result);
    } else {
        results->traffic->counts[DROPPED_NAMES] += one->count;
    }
    if (outcome_is_failure(result)) {
        outcome_counts *server = statistics_get_failing_server(results, one->kind, &one->server);
        if (server != NULL) {
            count_outcome(server, one, result);
        } else {
            results->traffic->counts[DROPPED_ADDRESSES] += one->count;
        }
    }
    one->count = 0;
}

static void let_go(const expiring_map_key *key, void *value, bool crowded, void *context)
{
    (void)key;
    statistics *results = context;
    lookup *one = value;
    if (crowded && results != NULL) {
        results->traffic->counts[DROPPED_QUERIES] += one->count;
    }
    settle(results, one);
}

lookups *lookups_new(statistics *results)
{
    lookups *pending = g_new(lookups, 1);
    pending->results = results;
    pending->open =
        expiring_map_new(sizeof(lookup), LIMIT_QUERIES, LIMIT_QUERY_WAIT, let_go, results);
    return pending;
}

void lookups_free(lookups *pending)
{
    expiring_map_free(pending->open);
    g_free(pending);
}

/* Between full mDNS peers, answers have no id or question, and go to everyone (RFC 6762). */
static bool is_among_peers(const route *way)
{
    return way->transport == TRANSPORT_MDNS && way->source_port == way->destination_port;
}

static expiring_map_key key_of(const observation *seen)
{
    const route *way = &seen->route;
    uint64_t port = observation_is_response(seen) ? way->destination_port : way->source_port;
    return (expiring_map_key){.hosts = {*observation_client(seen)},
                              .id = port << 32 | (uint64_t)way->transport << 16 | seen->message.id};
}

/* Where those wait who asked their peers. The id is one that no client's key has. */
static expiring_map_key key_among_peers(uint64_t subject, bool knows_answer)
{
    return (expiring_map_key){.id = UINT64_MAX - knows_answer, .detail = subject};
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

/* A client discards a response from a server that it did not ask. A query to a multicast group is
 * answered from an address of the responder's own. */
static bool is_from_stranger(const lookup *one, const observation *seen)
{
    const route *way = &seen->route;
    return observation_is_response(seen) && one->asked && !one->asked_several &&
           way->transport != TRANSPORT_MDNS && way->transport != TRANSPORT_LLMNR &&
           !address_equal(&one->server, &way->source);
}

/* The lookup that a message belongs to; a new one if there is none. */
static lookup *lookup_of(lookups *pending, const observation *seen, const question *asked)
{
    expiring_map_key key = key_of(seen);
    lookup *one = expiring_map_add(pending->open, &key, seen->stamp.time);
    if (one->begun && one->subject != asked->hash) {
        key.detail = asked->hash;
        one = expiring_map_add(pending->open, &key, seen->stamp.time);
    }
    if (is_from_stranger(one, seen)) {
        key.hosts[1] = seen->route.source;
        one = expiring_map_add(pending->open, &key, seen->stamp.time);
    }
    if (one->begun) {
        return one;
    }
    *one = (lookup){.count = 1,
                    .first_time = seen->stamp.time,
                    .subject = asked->hash,
                    .server = *observation_server(seen),
                    .kind = asked->kind,
                    .result = OUTCOME_UNANSWERED,
                    .begun = true};
    if (pending->results != NULL) {
        one->name = statistics_get_name(pending->results, asked->kind, &asked->name, asked->hash);
        count_parties(pending->results, seen, asked->kind);
    }
    return one;
}

/* The client's own entry stays, to tell its repeats. */
static void wait_with_peers(lookups *pending, lookup *one, uint64_t time)
{
    lookup own = *one;
    one->count = 0;
    expiring_map_retire(pending->open, one);
    expiring_map_key key = key_among_peers(own.subject, own.result == OUTCOME_KNOWN_ANSWER);
    lookup *all = expiring_map_add(pending->open, &key, time);
    if (all->begun) {
        all->count++;
    } else {
        *all = own;
    }
}

static void take_query(lookups *pending, const observation *seen, const question *asked)
{
    lookup *one = lookup_of(pending, seen, asked);
    if (pending->results != NULL) {
        pending->results->kinds[asked->kind].sums[SUM_QUERIES]++;
        pending->results->kinds[asked->kind].sums[SUM_REPEATS] += one->asked;
    }
    if (one->asked) {
        one->asked_several |= !address_equal(&one->server, &seen->route.destination);
        return;
    }
    one->asked = true;
    one->first_time = seen->stamp.time;
    if (!one->answered && asked->answered && seen->route.transport == TRANSPORT_MDNS) {
        one->result = OUTCOME_KNOWN_ANSWER; /* RFC 6762, section 7.1 */
    }
    if (is_among_peers(&seen->route)) {
        wait_with_peers(pending, one, seen->stamp.time);
    }
}

static bool has_answer(const uridoa_message *message, uint16_t type)
{
    uridoa_position position = {0};
    for (uridoa_rr rr;
         uridoa_message_next(message, &position, &rr) && rr.section <= URIDOA_ANSWER;) {
        if (rr.section == URIDOA_ANSWER && rr.type == type) {
            return true;
        }
    }
    return false;
}

static outcome outcome_of(const uridoa_message *message, bool answered)
{
    if ((message->flags & URIDOA_FLAG_TC) != 0) {
        return OUTCOME_TRUNCATED;
    }
    switch (message->rcode) {
    case URIDOA_RCODE_NOERROR:
        break;
    case URIDOA_RCODE_NXDOMAIN:
        return OUTCOME_NXDOMAIN;
    case URIDOA_RCODE_SERVFAIL:
        return OUTCOME_SERVFAIL;
    case URIDOA_RCODE_REFUSED:
        return OUTCOME_REFUSED;
    default:
        return OUTCOME_OTHER_ERROR;
    }
    if (answered) {
        return OUTCOME_ANSWER;
    }
    if (message->status != URIDOA_WHOLE) {
        return OUTCOME_DAMAGED;
    }
    /* With an SOA record, the alias has been followed to a name without records. */
    if (!message->authority_has_soa && has_answer(message, URIDOA_TYPE_CNAME)) {
        return OUTCOME_ALIAS;
    }
    return uridoa_message_is_referral(message) ? OUTCOME_REFERRAL : OUTCOME_EMPTY;
}

/* A client that has an error goes on to the next server, and takes what that says. */
static void answer(lookups *pending, lookup *one, const observation *seen, outcome result)
{
    bool had_error = one->result >= OUTCOME_SERVFAIL && one->result <= OUTCOME_OTHER_ERROR;
    if (one->answered && (!had_error || one->result == result)) {
        return;
    }
    one->answered = true;
    one->answer_time = seen->stamp.time;
    one->result = result;
    one->rcode = seen->message.rcode;
    one->server = seen->route.source;
    if (one->asked && !outcome_is_failure(result)) {
        settle(pending->results, one);
    }
    expiring_map_retire(pending->open, one);
}

static void count_response(statistics *results, const observation *seen, record_kind which)
{
    if (results != NULL) {
        results->kinds[which].sums[SUM_RESPONSES] +=
            seen->message.status == URIDOA_WHOLE && seen->message.has_question;
        number_counts_add(&results->kinds[which].rcodes, seen->message.rcode, 1);
        histogram_add(&results->kinds[which].measures[MEASURE_RESPONSE_SIZE], seen->length, 1);
    }
}

static bool take_bare_response(lookups *pending, const observation *seen)
{
    expiring_map_key key = key_of(seen);
    lookup *one = expiring_map_find(pending->open, &key, seen->stamp.time);
    if (one == NULL || is_from_stranger(one, seen)) {
        return false;
    }
    count_response(pending->results, seen, one->kind);
    answer(pending, one, seen, outcome_of(&seen->message, seen->member_count > 0));
    return true;
}

static void answer_peers(lookups *pending, const observation *seen, uint64_t subject,
                         outcome result)
{
    for (int knows_answer = 0; knows_answer < 2; knows_answer++) {
        expiring_map_key key = key_among_peers(subject, knows_answer);
        lookup *all = expiring_map_find(pending->open, &key, seen->stamp.time);
        if (all != NULL) {
            answer(pending, all, seen, result);
            settle(pending->results, all);
            expiring_map_remove(pending->open, all);
        }
    }
}

static void take_announcement(lookups *pending, const observation *seen)
{
    static const uint16_t types[LOOKUP_KINDS] = {URIDOA_TYPE_URI, URIDOA_TYPE_DOA};
    for (const uridoa_member *member = seen->members; member < seen->members + seen->member_count;
         member++) {
        if (!uridoa_member_is_deleted(member)) {
            answer_peers(pending, seen, hash_name(kind_of(member->rr.type), &member->owner),
                         OUTCOME_ANSWER);
        }
    }
    uridoa_position position = {0};
    for (uridoa_rr rr; uridoa_message_next(&seen->message, &position, &rr);) {
        for (record_kind which = 0; which < LOOKUP_KINDS; which++) {
            if (uridoa_rr_denies(&seen->message, &rr, types[which])) {
                uridoa_name owner;
                uridoa_rr_owner(&seen->message, &rr, &owner);
                answer_peers(pending, seen, hash_name(which, &owner), OUTCOME_EMPTY);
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

static void observe(const observation *seen, void *pending)
{
    lookups_observe(pending, seen);
}

static void fetch(const observation *seen, fetch_step step, void *context)
{
    const statistics *results = ((const lookups *)context)->results;
    if (!observation_is_response(seen) && seen->question_count > 0) {
        const question *asked = &seen->questions[0];
        table_fetch(&results->names, step, (uint32_t)asked->hash, asked->name.length);
        table_fetch(&results->hosts[ROLE_CLIENT], step,
                    (uint32_t)hash_bytes(&seen->route.source, sizeof(address)), sizeof(address));
    }
}

consumer lookups_consumer(lookups *pending)
{
    return (consumer){.observe = observe, .prefetch = fetch, .context = pending};
}

bool lookups_observe(lookups *pending, const observation *seen)
{
    const uridoa_message *message = &seen->message;
    bool response = observation_is_response(seen);
    bool among_peers = is_among_peers(&seen->route);
    for (const question *asked = seen->questions;
         asked != NULL && asked < seen->questions + seen->question_count; asked++) {
        if (response) {
            count_response(pending->results, seen, asked->kind);
        }
        if (response && !among_peers) {
            answer(pending, lookup_of(pending, seen, asked), seen,
                   outcome_of(message, asked->answered));
        } else if (!response && message->status == URIDOA_WHOLE) {
            take_query(pending, seen, asked);
        }
    }
    if (response && among_peers) {
        take_announcement(pending, seen);
        return false;
    }
    if (response && message->question_type == URIDOA_TYPE_SRV && pending->results != NULL &&
        has_answer(message, URIDOA_TYPE_SRV)) {
        take_srv_answer(pending->results, message);
    }
    return response && !message->has_question && take_bare_response(pending, seen);
}
