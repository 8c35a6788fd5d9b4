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
    lookup_message lookup; /* see lookup_of() */
    char name[URIDOA_NAME_TEXT_SIZE];
} arrival;

/* The message as the rules of a discovery take it. Most messages never need this. */
static const lookup_message *lookup_of(arrival *incoming)
{
    const traced_message *taken = incoming->taken;
    if (incoming->lookup.name == NULL) {
        incoming->lookup = (lookup_message){
            .message = taken->message,
            .name = uridoa_name_format(incoming->asked.name, incoming->name),
            .type = incoming->asked.type,
            .ttl = incoming->response ? answer_ttl(taken->message, incoming->asked.type) : 0,
            .server = *incoming->server,
            .client_port =
                incoming->response ? taken->tuple->destination_port : taken->tuple->source_port,
            .over_tcp = taken->tuple->transport == TRANSPORT_TCP,
            .response = incoming->response,
            .when = taken->when};
        if (incoming->asked.type == URIDOA_TYPE_URI || incoming->asked.type == URIDOA_TYPE_SRV) {
            incoming->lookup.service = service_name_parse(incoming->lookup.name);
        }
    }
    return &incoming->lookup;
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

static bool is_current(const discovery_entry *entry)
{
    return entry_is_active(entry) && entry->status == ENTRY_LATEST;
}

/* Begins to search the discoveries of `client` that the message may belong to. */
static void search_by_question(search *finder, discovery_table *discoveries,
                               const arrival *incoming, const address *client, search_scope scope)
{
    tags_of_question(&finder->wanted, &incoming->asked);
    search_begin(finder, discoveries, client, scope, incoming->taken->when.time);
}

static bool waits_for_same(discovery_table *discoveries, discovery_entry *entry, arrival *incoming)
{
    if (entry == NULL || !entry_is_active(entry)) {
        return false;
    }
    const discovery_step *last =
        discovery_last_step(discovery_table_expand(discoveries, entry),
                            incoming->asked.type == URIDOA_TYPE_SRV ? STEP_SRV : STEP_URI);
    return last != NULL && last->outcome == STEP_UNKNOWN &&
           strcmp(last->lookup.name, lookup_of(incoming)->name) == 0;
}

/* The discovery of a client on the loopback that waits for the same lookup, or NULL. */
static discovery_entry *find_local_asker(discovery_table *discoveries, arrival *incoming,
                                         const address *loopback)
{
    /* A discovery has the name of its first SRV lookup, and may be at another. */
    if (incoming->asked.type == URIDOA_TYPE_SRV) {
        search finder;
        search_by_question(&finder, discoveries, incoming, loopback, SEARCH_EXPANDED);
        for (discovery_entry *entry; (entry = search_next(&finder)) != NULL;) {
            if (waits_for_same(discoveries, entry, incoming)) {
                return entry;
            }
        }
    }
    discovery_entry *named = clients_find(&discoveries->index, loopback, &incoming->asked);
    return waits_for_same(discoveries, named, incoming) ? named : NULL;
}

/* True for a lookup that a forwarder makes for a client on its own loopback. */
static bool is_forwarded(discovery_table *discoveries, arrival *incoming)
{
    static const address loopbacks[] = {{{[10] = 0xff, 0xff, 127, 0, 0, 1}}, {{[15] = 1}}};
    if (discoveries->index.local_count == 0 || address_is_loopback(incoming->client)) {
        return false;
    }
    for (size_t at = 0; at < G_N_ELEMENTS(loopbacks); at++) {
        discovery_entry *local = find_local_asker(discoveries, incoming, &loopbacks[at]);
        if (local == NULL) {
            continue;
        }
        if (!incoming->response && incoming->taken->sender.direction != DIRECTION_IN) {
            clients_add_address(&discoveries->index, local, incoming->client);
            return true;
        }
        return incoming->response && entry_address_count(local) > 1;
    }
    return false;
}

static bool falls_back(discovery_table *discoveries, discovery_entry *entry, arrival *incoming)
{
    return entry != NULL && is_current(entry) &&
           lookup_steps_fall_back(discovery_table_expand(discoveries, entry), lookup_of(incoming));
}

/* The discovery whose client found nothing, and now asks for another name; or NULL. */
static discovery_entry *owner_of_fallback(discovery_table *discoveries, arrival *incoming)
{
    const client_entry *client = clients_find_address(&discoveries->index, incoming->client);
    if (client != NULL && client->may_fall_back) {
        search finder;
        search_by_question(&finder, discoveries, incoming, incoming->client, SEARCH_EXPANDED);
        for (discovery_entry *entry; (entry = search_next(&finder)) != NULL;) {
            if (falls_back(discoveries, entry, incoming)) {
                return entry;
            }
        }
    }
    /* The lookup of a password server may still be compact. */
    uridoa_name name;
    if (!wire_name_before_kadmin(incoming->asked.name, &name)) {
        return NULL;
    }
    discovery_entry *entry =
        clients_find(&discoveries->index, incoming->client,
                     &(dns_question){&name, hash_bytes(name.wire, name.length), URIDOA_TYPE_URI});
    return falls_back(discoveries, entry, incoming) ? entry : NULL;
}

static discovery_entry *owner_of_uri_lookup(discovery_table *discoveries, arrival *incoming)
{
    discovery_entry *entry = clients_find(&discoveries->index, incoming->client, &incoming->asked);
    if (entry != NULL && is_current(entry) && !entry_is_idle(entry) &&
        !lookup_steps_begin_anew(discovery_table_expand(discoveries, entry), lookup_of(incoming))) {
        return entry;
    }
    discovery_entry *falling_back = owner_of_fallback(discoveries, incoming);
    if (falling_back != NULL) {
        return falling_back;
    }
    if (!incoming->taken->begins || is_forwarded(discoveries, incoming)) {
        return NULL;
    }
    return beginning_with_lookup(discoveries, entry, incoming->client,
                                 incoming->response ? (link_sender){0} : incoming->taken->sender,
                                 &incoming->asked, incoming->taken->when);
}

/* Of several discoveries at once, each gets its own lookup. What a local forwarder asks on a
 * client's behalf is not the client's own. */
static discovery_entry *owner_of_other_lookup(discovery_table *discoveries, arrival *incoming)
{
    discovery_entry *best = NULL;
    discovery_entry *earlier = NULL;
    bool is_srv = incoming->asked.type == URIDOA_TYPE_SRV;
    if (!is_srv && !incoming->response) {
        clients_note_address_query(&discoveries->index, incoming->client,
                                   incoming->taken->when.time);
    }
    search finder;
    search_by_question(&finder, discoveries, incoming, incoming->client, SEARCH_ALL);
    for (discovery_entry *entry; (entry = search_next(&finder)) != NULL;) {
        discovery *disc = entry_discovery(entry);
        /* After a reply that is too big, the login goes on with the lookup for TCP alone. */
        if (earlier == NULL && entry_needs_tcp(entry, incoming->taken->when.time) &&
            entry_is_sender(entry, incoming->client) &&
            lookup_of(incoming)->service.transports == OVER_TCP &&
            lookup_steps_would_ask(disc, lookup_of(incoming))) {
            earlier = entry;
        }
        if (!entry_takes_lookups(entry, incoming->client)) {
            continue;
        }
        if (lookup_steps_show_reply(disc, lookup_of(incoming))) {
            entry->status = ENTRY_SUPERSEDED;
            continue;
        }
        if (lookup_steps_turn_to_next_server(disc, lookup_of(incoming))) {
            return entry;
        }
        if (!lookup_steps_would_ask(disc, lookup_of(incoming)) ||
            (is_srv && lookup_steps_begin_anew(disc, lookup_of(incoming)))) {
            continue;
        }
        if (!lookup_steps_have_asked(disc, lookup_of(incoming)) &&
            progress_is_ready(disc, incoming->taken->when.time)) {
            return entry;
        }
        best = best == NULL && entry->status == ENTRY_LATEST ? entry : best;
    }
    if (best == NULL) {
        search_give_up(&finder);
    }
    if (best != NULL || !message_seeks_kdc(incoming->taken->message) ||
        is_forwarded(discoveries, incoming)) {
        return best;
    }
    earlier = earlier != NULL
                  ? earlier
                  : clients_find(&discoveries->index, incoming->client, &incoming->asked);
    return beginning_with_lookup(discoveries, earlier, incoming->client,
                                 incoming->response ? (link_sender){0} : incoming->taken->sender,
                                 &incoming->asked, incoming->taken->when);
}

/* Finds the discovery that a new exchange belongs to, and gives it its question there. */
static discovery_entry *adopt(discovery_table *discoveries, arrival *incoming)
{
    discovery_entry *owner = incoming->asked.type == URIDOA_TYPE_URI
                                 ? owner_of_uri_lookup(discoveries, incoming)
                                 : owner_of_other_lookup(discoveries, incoming);
    if (owner == NULL) {
        return NULL;
    }
    bool is_held = entry_hold_query(owner, incoming->taken->tuple, incoming->response);
    set_owner(incoming->pair, owner,
              is_held ? (question_place){0, 0}
                      : lookup_steps_take_query(discovery_table_expand(discoveries, owner),
                                                lookup_of(incoming)));
    return owner;
}

/* The response stands before its query in the capture, and was taken for a stray; or the log leaves
 * such responses out. So the query is not left waiting, although what it was told is not known. */
static discovery_entry *adopt_without_waiting(discovery_table *discoveries, arrival *incoming)
{
    discovery_entry *owner = adopt(discoveries, incoming);
    if (owner != NULL && link_of(incoming->pair)->owner != NULL) {
        step_at(discovery_table_expand(discoveries, owner), link_of(incoming->pair)->step)
            ->lookup.has_sequel = true;
    }
    return owner;
}

static discovery_entry *take_query(discovery_table *discoveries, arrival *incoming, match_kind kind)
{
    discovery_entry *owner = owner_of(incoming->pair);
    bool is_copy =
        kind == MATCH_REPEAT &&
        time_distance(incoming->pair->first_time, incoming->taken->when.time) < COPY_INTERVAL;
    /* A translated copy has the query's id, and nearly always its port. */
    const traced_message *taken = incoming->taken;
    if (nat_copies_take(discoveries->first_packets, taken->tuple, taken->sender,
                        (uint32_t)taken->tuple->source_port << 16 | taken->message->id,
                        taken->when.time)) {
        return owner;
    }
    if (owner == NULL &&
        (kind == MATCH_LATE_QUERY ||
         (!is_copy && !matcher_would_see_response(discoveries->config.pairs, incoming->pair)))) {
        return adopt_without_waiting(discoveries, incoming);
    }
    if (owner == NULL) {
        return is_copy ? NULL : adopt(discoveries, incoming);
    }
    if (kind != MATCH_LATE_QUERY && (!is_copy || incoming->pair->other_servers != NULL)) {
        set_owner(incoming->pair, owner,
                  lookup_steps_take_repeat(discovery_table_expand(discoveries, owner),
                                           place_of(incoming->pair), lookup_of(incoming)));
    }
    return owner;
}

/* A response without its query stands for both, unless the client's queries are in the capture. */
static bool is_stray(discovery_table *discoveries, arrival *incoming)
{
    uint64_t time = incoming->taken->when.time;
    discovery_entry *same = clients_find(&discoveries->index, incoming->client, &incoming->asked);
    if (same != NULL && entry_has_recent_query(same, time)) {
        discovery_table_expand(discoveries, same);
    }
    search finder;
    search_by_question(&finder, discoveries, incoming, incoming->client,
                       incoming->asked.type == URIDOA_TYPE_URI ? SEARCH_EXPANDED : SEARCH_ALL);
    for (discovery_entry *entry; (entry = search_next(&finder)) != NULL;) {
        const discovery *disc = entry_discovery(entry);
        if (disc->has_queries && time_since(disc->last, time) < LIMIT_QUERY_WAIT &&
            lookup_steps_would_ask(disc, lookup_of(incoming))) {
            return true;
        }
    }
    return false;
}

static discovery_entry *take_response(discovery_table *discoveries, arrival *incoming,
                                      const match_result *paired)
{
    if (paired->still_waiting != NULL) {
        discovery_entry *owner = owner_of(paired->still_waiting);
        if (owner != NULL) {
            step_at(discovery_table_expand(discoveries, owner),
                    link_of(paired->still_waiting)->step)
                ->lookup.unexpected_source = *incoming->server;
        }
        return owner;
    }
    if (paired->kind == MATCH_UNASKED && is_stray(discoveries, incoming)) {
        return NULL;
    }
    discovery_entry *owner =
        paired->kind == MATCH_UNASKED ? adopt(discoveries, incoming) : owner_of(incoming->pair);
    if (owner == NULL || link_of(incoming->pair)->owner == NULL ||
        (paired->kind == MATCH_COPY && entry_is_idle(owner) &&
         incoming->pair->other_servers == NULL) ||
        discovery_table_hold_answer(discoveries, owner, incoming->pair, incoming->taken)) {
        return owner;
    }
    discovery *disc = discovery_table_expand(discoveries, owner);
    question_place place = disc->steps->len > 0
                               ? place_of(incoming->pair)
                               : lookup_steps_take_query(disc, lookup_of(incoming));
    lookup_steps_take_response(disc, place, lookup_of(incoming), paired->kind == MATCH_COPY);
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
        return matcher_take(pairs, message, taken->tuple, taken->when.time, NULL, false);
    }
    uridoa_name name;
    uridoa_rr_owner(message, &question, &name);
    return matcher_take(pairs, message, taken->tuple, taken->when.time,
                        &(dns_question){&name, hash_bytes(name.wire, name.length), question.type},
                        response_has_answer(message, question.type));
}

void queries_take(discovery_table *discoveries, const traced_message *taken)
{
    const uridoa_message *message = taken->message;
    arrival incoming;
    incoming.taken = taken;
    incoming.response = (message->flags & URIDOA_FLAG_QR) != 0;
    incoming.client = incoming.response ? &taken->tuple->destination : &taken->tuple->source;
    incoming.server = incoming.response ? &taken->tuple->source : &taken->tuple->destination;
    incoming.lookup.name = NULL;
    if (incoming.response && message->has_question) {
        evidence_add_response(&discoveries->shown, incoming.server, message->question_type);
    }
    if (message->has_question ? !is_of_discovery(message->question_type) : !incoming.response) {
        return;
    }
    match_result paired =
        taken->paired != NULL ? *taken->paired : pair_up(discoveries->config.pairs, taken);
    if (paired.kind == MATCH_NONE) {
        return;
    }
    incoming.pair = paired.found;
    incoming.asked = exchange_question(incoming.pair, &incoming.asked_name);
    discovery_entry *entry = incoming.response ? take_response(discoveries, &incoming, &paired)
                                               : take_query(discoveries, &incoming, paired.kind);
    if (entry != NULL) {
        discovery_table_update(discoveries, entry, taken->tuple, taken->when);
    }
}
