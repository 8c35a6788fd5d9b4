#include "discovery/clients/queries.h"

#include "base/hash.h"
#include "discovery/clients/beginnings.h"
#include "discovery/following/progress.h"
#include "discovery/table/search.h"

/* The message at hand, and the exchange that it is of. */
typedef struct {
    const traced_message *taken;
    const address *client;
    const address *server;
    bool response;
    exchange *pair;
    dns_question asked;
    uridoa_name asked_name;
    lookup_message seen; /* see lookup_of() */
    char name[URIDOA_NAME_TEXT_SIZE];
} arrival;

/* The message as the rules of a discovery take it. Most messages never need this. */
static const lookup_message *lookup_of(arrival *news)
{
    const traced_message *taken = news->taken;
    if (news->seen.name == NULL) {
        news->seen = (lookup_message){
            .message = taken->message,
            .name = uridoa_name_format(news->asked.name, news->name),
            .type = news->asked.type,
            .ttl = news->response ? answer_ttl(taken->message, news->asked.type) : 0,
            .server = *news->server,
            .client_port = news->response ? taken->way->destination_port : taken->way->source_port,
            .over_tcp = taken->way->transport == TRANSPORT_TCP,
            .response = news->response,
            .when = taken->when};
        news->seen.service = service_name_parse(news->seen.name);
    }
    return &news->seen;
}

static exchange_owner *link_of(exchange *pair)
{
    return &((traced_exchange *)pair)->traced;
}

static discovery_entry *owner_of(exchange *pair)
{
    discovery_entry *owner = link_of(pair)->owner;
    return owner != NULL && owner->serial == link_of(pair)->serial && entry_is_active(owner) ? owner
                                                                                             : NULL;
}

static question_place place_of(exchange *pair)
{
    return (question_place){link_of(pair)->step, link_of(pair)->question};
}

static void set_owner(exchange *pair, discovery_entry *owner, question_place place)
{
    link_of(pair)->owner = place.step != NO_INDEX ? owner : NULL;
    link_of(pair)->serial = owner->serial;
    link_of(pair)->step = place.step;
    link_of(pair)->question = place.question;
}

static bool is_current(const discovery_entry *one)
{
    return entry_is_active(one) && one->status == ENTRY_LATEST;
}

/* Begins to search the discoveries of `client` that the message may belong to. */
static void search_by_question(search *finder, discovery_table *all, const arrival *news,
                               const address *client, search_scope scope)
{
    tags_of_question(&finder->wanted, &news->asked);
    search_begin(finder, all, client, scope, news->taken->when.time);
}

static bool waits_for_same(discovery_table *all, discovery_entry *one, arrival *news)
{
    if (one == NULL || !entry_is_active(one)) {
        return false;
    }
    const discovery_step *last =
        discovery_last_step(discovery_table_expand(all, one),
                            news->asked.type == URIDOA_TYPE_SRV ? STEP_SRV : STEP_URI);
    return last != NULL && last->outcome == STEP_UNKNOWN &&
           strcmp(last->lookup.name, lookup_of(news)->name) == 0;
}

/* The discovery of a client on the loopback that waits for the same lookup, or NULL. */
static discovery_entry *find_local_asker(discovery_table *all, arrival *news,
                                         const address *loopback)
{
    /* A discovery has the name of its first SRV lookup, and may be at another. */
    if (news->asked.type == URIDOA_TYPE_SRV) {
        search finder;
        search_by_question(&finder, all, news, loopback, SEARCH_OPENED);
        for (discovery_entry *one; (one = search_next(&finder)) != NULL;) {
            if (waits_for_same(all, one, news)) {
                return one;
            }
        }
    }
    discovery_entry *named = clients_find(&all->index, loopback, &news->asked);
    return waits_for_same(all, named, news) ? named : NULL;
}

/* True for a lookup that a forwarder makes for a client on its own loopback. */
static bool is_forwarded(discovery_table *all, arrival *news)
{
    static const address loopbacks[] = {{{[10] = 0xff, 0xff, 127, 0, 0, 1}}, {{[15] = 1}}};
    if (all->index.local_count == 0 || address_is_loopback(news->client)) {
        return false;
    }
    for (size_t at = 0; at < G_N_ELEMENTS(loopbacks); at++) {
        discovery_entry *local = find_local_asker(all, news, &loopbacks[at]);
        if (local == NULL) {
            continue;
        }
        if (!news->response && news->taken->sender.direction != DIRECTION_IN) {
            clients_add_address(&all->index, local, news->client);
            return true;
        }
        return news->response && local->state->place_count > 0;
    }
    return false;
}

static bool falls_back(discovery_table *all, discovery_entry *one, arrival *news)
{
    return one != NULL && is_current(one) &&
           lookup_steps_fall_back(discovery_table_expand(all, one), lookup_of(news));
}

/* The discovery whose client found nothing, and now asks for another name; or NULL. */
static discovery_entry *owner_of_fallback(discovery_table *all, arrival *news)
{
    const client_entry *client = clients_find_address(&all->index, news->client);
    if (client != NULL && client->may_fall_back) {
        search finder;
        search_by_question(&finder, all, news, news->client, SEARCH_OPENED);
        for (discovery_entry *one; (one = search_next(&finder)) != NULL;) {
            if (falls_back(all, one, news)) {
                return one;
            }
        }
    }
    /* The lookup of a password server may still be in its first state. */
    uridoa_name name;
    if (!wire_name_before_kadmin(news->asked.name, &name)) {
        return NULL;
    }
    discovery_entry *one =
        clients_find(&all->index, news->client,
                     &(dns_question){&name, hash_bytes(name.wire, name.length), URIDOA_TYPE_URI});
    return falls_back(all, one, news) ? one : NULL;
}

static discovery_entry *owner_of_uri_lookup(discovery_table *all, arrival *news)
{
    discovery_entry *one = clients_find(&all->index, news->client, &news->asked);
    if (one != NULL && is_current(one) && !entry_is_idle(one) &&
        !lookup_steps_begin_anew(discovery_table_expand(all, one), lookup_of(news))) {
        return one;
    }
    discovery_entry *falling_back = owner_of_fallback(all, news);
    if (falling_back != NULL) {
        return falling_back;
    }
    if (!news->taken->begins || is_forwarded(all, news)) {
        return NULL;
    }
    return beginning_with_lookup(all, one, news->client,
                                 news->response ? (link_sender){0} : news->taken->sender,
                                 &news->asked, news->taken->when);
}

/* Of several discoveries at once, each gets its own lookup. What a local forwarder asks on a
 * client's behalf is not the client's own. */
static discovery_entry *owner_of_other_lookup(discovery_table *all, arrival *news)
{
    discovery_entry *best = NULL;
    discovery_entry *earlier = NULL;
    bool is_srv = news->asked.type == URIDOA_TYPE_SRV;
    if (!is_srv && !news->response) {
        clients_note_address_query(&all->index, news->client, news->taken->when.time);
    }
    search finder;
    search_by_question(&finder, all, news, news->client, SEARCH_ALL);
    for (discovery_entry *one; (one = search_next(&finder)) != NULL;) {
        discovery *open = &one->state->disc;
        /* After a reply that is too big, the login goes on with the lookup for TCP alone. */
        if (entry_is_sender(one, news->client) && earlier == NULL &&
            open->locates == LOCATE_BY_SRV && !entry_is_active(one) &&
            entry_needs_tcp(one, news->taken->when.time) &&
            lookup_steps_ask_for_tcp(open, lookup_of(news))) {
            earlier = one;
        }
        if (!entry_takes_lookups(one, news->client)) {
            continue;
        }
        if (lookup_steps_show_reply(open, lookup_of(news))) {
            one->status = ENTRY_SUPERSEDED;
            continue;
        }
        if (lookup_steps_turn_to_next_server(open, lookup_of(news))) {
            return one;
        }
        if (!lookup_steps_would_ask(open, lookup_of(news)) ||
            (is_srv && lookup_steps_begin_anew(open, lookup_of(news)))) {
            continue;
        }
        if (!lookup_steps_have_asked(open, lookup_of(news)) &&
            progress_is_ready(open, news->taken->when.time)) {
            return one;
        }
        best = best == NULL && one->status == ENTRY_LATEST ? one : best;
    }
    if (best == NULL) {
        search_give_up(&finder);
    }
    if (best != NULL || !message_seeks_kdc(news->taken->message) || is_forwarded(all, news)) {
        return best;
    }
    earlier = earlier != NULL ? earlier : clients_find(&all->index, news->client, &news->asked);
    return beginning_with_lookup(all, earlier, news->client,
                                 news->response ? (link_sender){0} : news->taken->sender,
                                 &news->asked, news->taken->when);
}

/* Finds the discovery that a new exchange belongs to, and gives it its question there. */
static discovery_entry *adopt(discovery_table *all, arrival *news)
{
    discovery_entry *owner = news->asked.type == URIDOA_TYPE_URI ? owner_of_uri_lookup(all, news)
                                                                 : owner_of_other_lookup(all, news);
    if (owner == NULL) {
        return NULL;
    }
    bool is_held = entry_hold_query(owner, news->taken->way, news->response);
    set_owner(news->pair, owner,
              is_held
                  ? (question_place){0, 0}
                  : lookup_steps_take_query(discovery_table_expand(all, owner), lookup_of(news)));
    return owner;
}

/* The response stands before its query in the capture, and was taken for a stray; or the log leaves
 * such responses out. So the query is not left waiting, although what it was told is not known. */
static discovery_entry *adopt_without_waiting(discovery_table *all, arrival *news)
{
    discovery_entry *owner = adopt(all, news);
    if (owner != NULL && link_of(news->pair)->owner != NULL) {
        step_at(discovery_table_expand(all, owner), link_of(news->pair)->step)->lookup.sequels |=
            SEQUEL_UNPAIRABLE;
    }
    return owner;
}

static discovery_entry *take_query(discovery_table *all, arrival *news, match_kind kind)
{
    discovery_entry *owner = owner_of(news->pair);
    bool is_copy = kind == MATCH_REPEAT &&
                   time_distance(news->pair->first_time, news->taken->when.time) < COPY_INTERVAL;
    /* A translated copy has the query's id, and nearly always its port. */
    const traced_message *taken = news->taken;
    if (nat_copies_take(all->first_packets, taken->way, taken->sender,
                        (uint32_t)taken->way->source_port << 16 | taken->message->id,
                        taken->when.time)) {
        return owner;
    }
    if (owner == NULL &&
        (kind == MATCH_LATE_QUERY ||
         (!is_copy && !matcher_would_see_response(all->config.pairs, news->pair)))) {
        return adopt_without_waiting(all, news);
    }
    if (owner == NULL) {
        return is_copy ? NULL : adopt(all, news);
    }
    if (kind != MATCH_LATE_QUERY && (!is_copy || news->pair->other_servers != NULL)) {
        set_owner(news->pair, owner,
                  lookup_steps_take_repeat(discovery_table_expand(all, owner), place_of(news->pair),
                                           lookup_of(news)));
    }
    return owner;
}

/* A response without its query stands for both, unless the client's queries are in the capture. */
static bool is_stray(discovery_table *all, arrival *news)
{
    uint64_t time = news->taken->when.time;
    discovery_entry *same = clients_find(&all->index, news->client, &news->asked);
    if (same != NULL && entry_has_recent_query(same, time)) {
        discovery_table_expand(all, same);
    }
    search finder;
    search_by_question(&finder, all, news, news->client,
                       news->asked.type == URIDOA_TYPE_URI ? SEARCH_OPENED : SEARCH_ALL);
    for (discovery_entry *one; (one = search_next(&finder)) != NULL;) {
        const discovery *open = &one->state->disc;
        if (open->has_queries && time_since(open->last, time) < LIMIT_QUERY_WAIT &&
            lookup_steps_would_ask(open, lookup_of(news))) {
            return true;
        }
    }
    return false;
}

static discovery_entry *take_response(discovery_table *all, arrival *news,
                                      const match_result *paired)
{
    if (paired->still_waiting != NULL) {
        discovery_entry *owner = owner_of(paired->still_waiting);
        if (owner != NULL) {
            step_at(discovery_table_expand(all, owner), link_of(paired->still_waiting)->step)
                ->lookup.unexpected_source = *news->server;
        }
        return owner;
    }
    if (paired->kind == MATCH_UNASKED && is_stray(all, news)) {
        return NULL;
    }
    discovery_entry *owner =
        paired->kind == MATCH_UNASKED ? adopt(all, news) : owner_of(news->pair);
    if (owner == NULL || link_of(news->pair)->owner == NULL ||
        (paired->kind == MATCH_COPY && entry_is_idle(owner) && news->pair->other_servers == NULL) ||
        discovery_table_hold_answer(all, owner, news->pair, news->taken)) {
        return owner;
    }
    discovery *open = discovery_table_expand(all, owner);
    question_place place = open->steps->len > 0 ? place_of(news->pair)
                                                : lookup_steps_take_query(open, lookup_of(news));
    lookup_steps_take_response(open, place, lookup_of(news), paired->kind == MATCH_COPY);
    return owner;
}

static bool is_of_discovery(uint16_t type)
{
    return type == URIDOA_TYPE_URI || type == URIDOA_TYPE_SRV || type == URIDOA_TYPE_A ||
           type == URIDOA_TYPE_AAAA;
}

static match_result pair_up(matcher *pairs, const traced_message *taken)
{
    const uridoa_message *message = taken->message;
    uridoa_position position = {0};
    uridoa_rr question;
    if (!message->has_question || !uridoa_message_next(message, &position, &question)) {
        return matcher_take(pairs, message, taken->way, taken->when.time, NULL, false);
    }
    uridoa_name name;
    uridoa_rr_owner(message, &question, &name);
    return matcher_take(pairs, message, taken->way, taken->when.time,
                        &(dns_question){&name, hash_bytes(name.wire, name.length), question.type},
                        response_has_answer(message, question.type));
}

void queries_take(discovery_table *all, const traced_message *taken)
{
    const uridoa_message *message = taken->message;
    arrival news;
    news.taken = taken;
    news.response = (message->flags & URIDOA_FLAG_QR) != 0;
    news.client = news.response ? &taken->way->destination : &taken->way->source;
    news.server = news.response ? &taken->way->source : &taken->way->destination;
    news.seen.name = NULL;
    if (news.response && message->has_question) {
        evidence_add_response(&all->shown, news.server, message->question_type);
    }
    if (message->has_question ? !is_of_discovery(message->question_type) : !news.response) {
        return;
    }
    match_result paired =
        taken->paired != NULL ? *taken->paired : pair_up(all->config.pairs, taken);
    if (paired.kind == MATCH_NONE) {
        return;
    }
    news.pair = paired.found;
    news.asked = exchange_question(news.pair, &news.asked_name);
    discovery_entry *one =
        news.response ? take_response(all, &news, &paired) : take_query(all, &news, paired.kind);
    if (one != NULL) {
        discovery_table_update(all, one, taken->way, taken->when);
    }
}
