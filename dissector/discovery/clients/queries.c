#include "discovery/clients/queries.h"

#include "base/hash.h"
#include "discovery/following/lookups.h"
#include "discovery/following/progress.h"

/* An exchange, and the question of a discovery that it asks. */
typedef struct {
    exchange pair;
    uint64_t serial; /* of the discovery; 0 for none */
    question_place place;
} asking;

/* The message at hand. */
typedef struct {
    lookup_message seen;
    const address *client;
    const route *way;
    link_sender sender;
    uint64_t subject;
    bool begins;
    size_t count;
    followed *latest[LIMIT_CLIENT_DISCOVERIES]; /* of the client */
} arrival;

matcher *queries_new_matcher(void)
{
    return matcher_new(sizeof(asking), NULL, NULL);
}

static followed *owner_of(const roster *all, const exchange *pair)
{
    followed *owner = clients_find_by_serial(all->index, ((const asking *)pair)->serial);
    return owner != NULL && followed_is_open(owner) ? owner : NULL;
}

static bool is_current(const followed *one)
{
    return followed_is_open(one) && one->standing == STANDING_LATEST;
}

static followed *owner_of_uri_lookup(roster *all, const arrival *news)
{
    const lookup_message *seen = &news->seen;
    followed *one = clients_find(all->index, news->client, seen->name);
    if (one != NULL && is_current(one) && !lookups_begin_anew(&one->open, seen)) {
        return one;
    }
    for (size_t at = 0; at < news->count; at++) {
        if (is_current(news->latest[at]) && lookups_fall_back(&news->latest[at]->open, seen)) {
            return news->latest[at];
        }
    }
    if (!news->begins ||
        (one == NULL && clients_is_forwarded(all->index, news->client, news->sender, seen))) {
        return NULL;
    }
    return roster_begin(all, news->client, seen->response ? (link_sender){0} : news->sender,
                        seen->name, seen->when.time);
}

/* Of several at once, each gets its own. What a local forwarder asks on a client's behalf is not
 * the client's own. */
static followed *owner_of_other_lookup(const arrival *news)
{
    followed *best = NULL;
    for (size_t at = 0; at < news->count; at++) {
        followed *one = news->latest[at];
        bool own = address_equal(news->client, &one->open.client) ||
                   !address_is_loopback(&one->open.client);
        if (!own || !followed_is_open(one) || one->standing == STANDING_SUPERSEDED ||
            one->open.began == BEGAN_WITH_KEPT_ANSWER ||
            !lookups_would_ask(&one->open, &news->seen)) {
            continue;
        }
        if (!lookups_have_asked(&one->open, &news->seen) &&
            progress_is_ready(&one->open, news->seen.when.time)) {
            return one;
        }
        best = best == NULL && one->standing == STANDING_LATEST ? one : best;
    }
    return best;
}

/* Finds the discovery that a new exchange belongs to, and gives it its question there. */
static followed *adopt(roster *all, asking *one, const arrival *news)
{
    followed *owner = news->seen.message->question_type == URIDOA_TYPE_URI
                          ? owner_of_uri_lookup(all, news)
                          : owner_of_other_lookup(news);
    one->place = owner != NULL ? lookups_take_query(&owner->open, &news->seen)
                               : (question_place){NO_INDEX, 0};
    one->serial = one->place.step != NO_INDEX ? owner->serial : 0;
    return owner;
}

static followed *take_query(roster *all, matcher *pairs, const arrival *news)
{
    const lookup_message *seen = &news->seen;
    match_result paired =
        matcher_take_query(pairs, seen->message, news->way, seen->when.time, news->subject);
    asking *one = (asking *)paired.found;
    followed *owner = owner_of(all, paired.found);
    if (owner != NULL) {
        one->place = lookups_take_repeat(&owner->open, one->place, seen);
        one->serial = one->place.step != NO_INDEX ? owner->serial : 0;
        return owner;
    }
    bool is_copy = paired.kind == MATCH_REPEAT &&
                   time_distance(one->pair.first_time, seen->when.time) < COPY_INTERVAL;
    return is_copy ? NULL : adopt(all, one, news);
}

/* A response without its query stands for both, unless the client's queries are in the capture. */
static bool is_stray(const arrival *news)
{
    for (size_t at = 0; at < news->count; at++) {
        const discovery *open = &news->latest[at]->open;
        if (open->has_queries && time_since(open->last, news->seen.when.time) < LIMIT_QUERY_WAIT &&
            lookups_would_ask(open, &news->seen)) {
            return true;
        }
    }
    return false;
}

static void note_answering_server(const arrival *news)
{
    for (size_t at = 0; at < news->count; at++) {
        discovery *open = &news->latest[at]->open;
        open->server_answers_others |= address_equal(&step_at(open, 0)->peer, &news->seen.server);
    }
}

static followed *take_response(roster *all, matcher *pairs, const arrival *news)
{
    const lookup_message *seen = &news->seen;
    const uridoa_message *message = seen->message;
    response_kind result = response_classify(message, news->way->transport,
                                             response_has_answer(message, message->question_type));
    match_result paired =
        matcher_take_response(pairs, message, news->way, seen->when.time, news->subject, result);
    all->responses_captured = true;
    if (message->has_question && message->question_type != URIDOA_TYPE_URI) {
        note_answering_server(news);
    }
    if (paired.still_waiting != NULL) {
        followed *owner = owner_of(all, paired.still_waiting);
        if (owner != NULL) {
            step_at(&owner->open, ((asking *)paired.still_waiting)->place.step)->lookup.stranger =
                seen->server;
        }
        return owner;
    }
    if (paired.kind == MATCH_NONE || (paired.kind == MATCH_UNASKED && is_stray(news))) {
        return NULL;
    }
    asking *one = (asking *)paired.found;
    followed *owner =
        paired.kind == MATCH_UNASKED ? adopt(all, one, news) : owner_of(all, paired.found);
    if (owner != NULL && one->serial != 0) {
        lookups_take_response(&owner->open, one->place, seen, paired.kind == MATCH_COPY);
    }
    return owner;
}

uridoa_name queries_question_name(const uridoa_message *message)
{
    uridoa_name name;
    uridoa_position position = {0};
    uridoa_rr question;
    uridoa_message_next(message, &position, &question);
    uridoa_rr_owner(message, &question, &name);
    return name;
}

static bool may_go_on_with(const followed *one, const char *name)
{
    const discovery *open = &one->open;
    bool may_fall_back =
        followed_is_open(one) && open->kerberos && length_of(open->targets) == 0 &&
        (!g_str_has_prefix(open->sought, "_kerberos.") || strstr(open->sought, "._sites.") != NULL);
    return may_fall_back || strcmp(open->name, name) == 0 || strcmp(open->asked, name) == 0 ||
           strcmp(open->sought, name) == 0;
}

bool queries_stands_alone(const roster *all, const uridoa_message *message, const address *client,
                          uint64_t time)
{
    if (address_is_loopback(client) ||
        (all->has_named_kdc &&
         recent_replies_find(all->replies, client, NAMED_KDC, time) != NULL)) {
        return false;
    }
    bool has_others = watch_list_has(all->list, watch_slot_of(client));
    if (!has_others && !clients_has_local(all->index)) {
        return true;
    }
    if (has_others && (message->flags & URIDOA_FLAG_QR) != 0) {
        return false;
    }
    char name[URIDOA_NAME_TEXT_SIZE];
    uridoa_name wire = queries_question_name(message);
    uridoa_name_format(&wire, name);
    followed *latest[LIMIT_CLIENT_DISCOVERIES];
    for (size_t left = clients_latest(all->index, client, time, latest); left > 0; left--) {
        if (may_go_on_with(latest[left - 1], name)) {
            return false;
        }
    }
    return clients_find(all->index, client, name) == NULL &&
           clients_find_local(all->index, name) == NULL;
}

followed *queries_take(roster *all, matcher *pairs, const uridoa_message *message, const route *way,
                       link_sender sender, stamp when, bool begins)
{
    bool response = (message->flags & URIDOA_FLAG_QR) != 0;
    arrival news;
    news.seen = (lookup_message){message,
                                 NULL,
                                 response ? way->source : way->destination,
                                 response ? way->destination_port : way->source_port,
                                 way->transport == TRANSPORT_TCP,
                                 response,
                                 when};
    news.client = response ? &way->destination : &way->source;
    news.way = way;
    news.sender = sender;
    news.subject = 0;
    news.begins = begins;
    news.count = clients_latest(all->index, news.client, when.time, news.latest);
    if ((!begins && news.count == 0) || (!response && !message->has_question)) {
        return NULL;
    }
    char name[URIDOA_NAME_TEXT_SIZE];
    if (message->has_question) {
        uridoa_name owner = queries_question_name(message);
        news.seen.name = uridoa_name_format(&owner, name);
        news.subject = hash_bytes(owner.wire, owner.length) + message->question_type;
    }
    followed *one = (response ? take_response : take_query)(all, pairs, &news);
    if (one == NULL) {
        return NULL;
    }
    uint64_t serial = one->serial;
    roster_update(all, one, way, when);
    return clients_find_by_serial(all->index, serial);
}
