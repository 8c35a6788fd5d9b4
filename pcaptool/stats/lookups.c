#include "stats/lookups.h"

#include "base/bounds.h"
#include "base/expiring_map.h"

/* A query, with its repeats, that waits for a response.
 *
 * It is filed under its endpoints and id, so that an error without a question finds it. If
 * another question holds that place, it is filed under its subject as well. */
typedef struct {
    uint64_t count;
    uint64_t first_time;
    uint64_t last_time; /* stands for all the repeats */
    uint64_t subject;   /* the hash of its name and type */
    name_counts *name;  /* NULL if the table was full */
    record_kind kind;
} waiting;

struct lookups {
    statistics *results;
    expiring_map *queries;
};

static void settle(statistics *results, waiting *query, outcome result, uint64_t count)
{
    timeline_step step = {.failed = outcome_is_failure(result) ? count : 0};
    step.lookups[query->kind] = count;
    timeline_add(&results->activity, query->first_time, 0, &step);
    results->kinds[query->kind].sums[SUM_OUTCOME + result] += count;
    if (query->name != NULL) {
        query->name->outcomes[result] += count;
    } else {
        results->traffic->counts[DROPPED_NAMES] += count;
    }
    query->count -= count;
    query->first_time = query->last_time;
}

static void give_up(const expiring_map_key *key, void *value, bool crowded, void *context)
{
    (void)key;
    statistics *results = context;
    waiting *query = value;
    results->kinds[query->kind].sums[SUM_UNANSWERED] += query->count;
    results->traffic->counts[DROPPED_QUERIES] += crowded ? query->count : 0;
    settle(results, query, OUTCOME_UNANSWERED, 1);
    if (query->count > 0) {
        settle(results, query, OUTCOME_UNANSWERED, query->count);
    }
}

lookups *lookups_new(statistics *results)
{
    lookups *pending = g_new(lookups, 1);
    pending->results = results;
    pending->queries =
        expiring_map_new(sizeof(waiting), LIMIT_QUERIES, LIMIT_QUERY_WAIT, give_up, results);
    return pending;
}

void lookups_free(lookups *pending)
{
    expiring_map_free(pending->queries);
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
    bool response = observation_is_response(seen);
    uint64_t client_port = response ? way->destination_port : way->source_port;
    uint64_t server_port = response ? way->source_port : way->destination_port;
    expiring_map_key key = {
        .hosts = {*observation_client(seen)},
        .id = client_port << 48 | server_port << 32 | (uint64_t)way->transport << 16 |
              seen->message.id,
    };
    /* A query to a multicast group is answered from an address of the responder's own. */
    if (way->transport != TRANSPORT_MDNS && way->transport != TRANSPORT_LLMNR) {
        key.hosts[1] = *observation_server(seen);
    }
    return key;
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

static waiting begin_lookup(statistics *results, const observation *seen, const question *asked)
{
    return (waiting){.first_time = seen->stamp.time,
                     .name = statistics_get_name(results, asked->kind, &asked->name, asked->hash),
                     .kind = asked->kind};
}

static void take_query(lookups *pending, const observation *seen, const question *asked)
{
    uint64_t subject = asked->hash;
    expiring_map_key key =
        is_among_peers(&seen->route) ? (expiring_map_key){.detail = subject} : key_of(seen);
    waiting *query = expiring_map_get(pending->queries, &key, seen->stamp.time);
    if (query->count > 0 && query->subject != subject) {
        key.detail = subject;
        query = expiring_map_get(pending->queries, &key, seen->stamp.time);
    }
    if (query->count == 0) {
        *query = begin_lookup(pending->results, seen, asked);
        query->subject = subject;
    }
    query->count++;
    query->last_time = seen->stamp.time;
    pending->results->kinds[asked->kind].sums[SUM_QUERIES]++;
    count_parties(pending->results, seen, asked->kind);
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
    return uridoa_message_is_referral(message) ? OUTCOME_REFERRAL : OUTCOME_EMPTY;
}

static void count_response(statistics *results, const observation *seen, record_kind which)
{
    number_counts_add(&results->kinds[which].rcodes, seen->message.rcode, 1);
    histogram_add(&results->kinds[which].measures[MEASURE_RESPONSE_SIZE], seen->length, 1);
}

/* Pairs the oldest of the waiting queries. False once none is left. */
static bool pair(lookups *pending, waiting *query, const observation *seen, outcome result)
{
    kind_counts *sums = &pending->results->kinds[query->kind];
    sums->sums[SUM_ANSWERED]++;
    if (seen->stamp.time >= query->first_time) {
        uint64_t latency = (seen->stamp.time - query->first_time) / MICROSECOND;
        histogram_add(&sums->measures[MEASURE_LATENCY], (uint32_t)MIN(latency, UINT32_MAX), 1);
    }
    settle(pending->results, query, result, 1);
    if (query->count > 0) {
        return true;
    }
    expiring_map_remove(pending->queries, query);
    return false;
}

static void take_response(lookups *pending, const observation *seen, const question *asked)
{
    statistics *results = pending->results;
    uint64_t subject = asked->hash;
    outcome result = outcome_of(&seen->message, asked->answered);
    results->kinds[asked->kind].sums[SUM_RESPONSES] += seen->message.status == URIDOA_WHOLE;
    count_response(results, seen, asked->kind);
    if (is_among_peers(&seen->route)) {
        return;
    }
    expiring_map_key key = key_of(seen);
    waiting *query = expiring_map_find(pending->queries, &key, seen->stamp.time);
    if (query == NULL || query->subject != subject) {
        key.detail = subject;
        query = expiring_map_find(pending->queries, &key, seen->stamp.time);
    }
    if (query != NULL) {
        pair(pending, query, seen, result);
    } else {
        waiting unseen = begin_lookup(results, seen, asked);
        unseen.count = 1;
        count_parties(results, seen, asked->kind);
        settle(results, &unseen, result, 1);
    }
}

static bool take_bare_response(lookups *pending, const observation *seen)
{
    expiring_map_key key = key_of(seen);
    waiting *query = expiring_map_find(pending->queries, &key, seen->stamp.time);
    if (query != NULL) {
        count_response(pending->results, seen, query->kind);
        pair(pending, query, seen, outcome_of(&seen->message, seen->member_count > 0));
    }
    return query != NULL;
}

static void take_announcement(lookups *pending, const observation *seen)
{
    for (size_t at = 0; at < seen->member_count; at++) {
        const uridoa_member *member = &seen->members[at];
        expiring_map_key key = {.detail = hash_name(kind_of(member->rr.type), &member->owner)};
        waiting *query = expiring_map_find(pending->queries, &key, seen->stamp.time);
        while (query != NULL && pair(pending, query, seen, OUTCOME_ANSWER)) {
        }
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
    bool response = observation_is_response(seen);
    for (size_t at = 0; at < seen->question_count; at++) {
        if (response) {
            take_response(pending, seen, &seen->questions[at]);
        } else if (seen->message.status == URIDOA_WHOLE) {
            take_query(pending, seen, &seen->questions[at]);
        }
    }
    if (response && is_among_peers(&seen->route)) {
        take_announcement(pending, seen);
        return false;
    }
    return response && !seen->message.has_question && take_bare_response(pending, seen);
}
