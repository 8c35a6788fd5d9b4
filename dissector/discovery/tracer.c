#include "discovery/tracer.h"

#include "base/bounds.h"
#include "base/hash.h"
#include "discovery/clients.h"
#include "exchange/matcher.h"

/* An exchange, and the question of a discovery that it asks. */
typedef struct {
    exchange pair;
    uint64_t serial; /* of the discovery; 0 for none */
    question_place place;
} asking;

struct tracer {
    tracer_plan plan;
    matcher *pairs;
    clients *index;
    watch_list *list;
    GQueue by_age; /* of followed, the longest silent first */
    size_t memory;
    uint64_t begun;
    uint64_t stopped_at;
    bool responses_captured;
    tracer_result result;
};

tracer *tracer_new(const tracer_plan *plan)
{
    tracer *follower = g_new0(tracer, 1);
    follower->plan = *plan;
    follower->list = watch_list_new();
    follower->pairs = matcher_new(sizeof(asking), NULL, NULL);
    follower->index = clients_new(follower->list);
    return follower;
}

static void end(tracer *follower, followed *one, ending cause, uint64_t now)
{
    cause = one->superseded && (cause == ENDED_BY_SILENCE || cause == ENDED_BY_CAPTURE)
                ? ENDED_BY_LOOKUP
                : cause;
    now = MAX(now, one->open.last);
    story *told =
        verdict_reach(&one->open, (circumstances){cause, now, follower->responses_captured});
    follower->plan.tell(told, follower->plan.context);
    clients_remove(follower->index, one);
    g_queue_unlink(&follower->by_age, &one->age);
    follower->memory -= one->memory;
    discovery_clear(&one->open);
    g_free(one);
    follower->list->finished = !follower->list->admits && follower->by_age.length == 0;
}

static void end_all(tracer *follower, uint64_t time)
{
    while (follower->by_age.length > 0) {
        end(follower, g_queue_peek_head(&follower->by_age), ENDED_BY_CAPTURE, time);
    }
}

void tracer_advance(tracer *follower, uint64_t time)
{
    if (follower->result.stopped && time_since(follower->stopped_at, time) > LIMIT_FOLLOWED_WAIT) {
        end_all(follower, time);
    }
    for (followed *oldest; (oldest = g_queue_peek_head(&follower->by_age)) != NULL &&
                           time_distance(oldest->open.last, time) > LIMIT_DISCOVERY_WAIT;) {
        /* Where time leaps back, another capture begins, and the first has ended. */
        end(follower, oldest, time > oldest->open.last ? ENDED_BY_SILENCE : ENDED_BY_CAPTURE, time);
    }
}

/* Call it after a discovery has taken a packet. */
static void note_activity(tracer *follower, followed *one, const route *way, stamp when)
{
    if (follower->plan.keep != NULL) {
        follower->plan.keep(way, when, follower->plan.context);
    }
    clients_update(follower->index, one);
    g_queue_unlink(&follower->by_age, &one->age);
    g_queue_push_tail_link(&follower->by_age, &one->age);
    follower->memory -= one->memory;
    one->memory = sizeof *one + discovery_size(&one->open);
    follower->memory += one->memory;
    while (follower->memory > LIMIT_DISCOVERY_BYTES && follower->by_age.length > 1) {
        follower->result.dropped++;
        end(follower, g_queue_peek_head(&follower->by_age), ENDED_BY_LIMIT, when.time);
    }
}

static bool awaits_reply(const discovery *open)
{
    for (size_t at = 0; at < open->steps->len; at++) {
        const step *one = step_at(open, at);
        if (one->kind == STEP_CONNECTION && connection_is_waiting(&one->attempt.link)) {
            return true;
        }
    }
    return false;
}

/* Two programs on one host may be at it together, so a reply may still come for the first. */
static void supersede(tracer *follower, followed *one, uint64_t now)
{
    if (awaits_reply(&one->open)) {
        one->superseded = true;
        clients_update(follower->index, one);
    } else {
        end(follower, one, ENDED_BY_LOOKUP, now);
    }
}

static followed *begin(tracer *follower, const address *client, link_sender sender,
                       const char *name, uint64_t time)
{
    if (follower->plan.most > 0 && follower->begun == follower->plan.most) {
        follower->stopped_at = follower->result.stopped ? follower->stopped_at : time;
        follower->result.stopped = true;
        follower->list->admits = false;
        follower->list->finished = follower->by_age.length == 0;
        return NULL;
    }
    /* Without a password server, MIT's client takes the administrative one. */
    if (g_str_has_prefix(name, "_kerberos-adm.")) {
        g_autofree char *before = g_strconcat("_kpasswd", strchr(name, '.'), NULL);
        followed *earlier = clients_find(follower->index, client, before);
        if (earlier != NULL) {
            earlier->open.goes_on = true;
        }
    }
    followed *one = g_new0(followed, 1);
    one->serial = ++follower->begun;
    discovery_init(&one->open, client, sender, name, time);
    one->age.data = one;
    g_queue_push_tail_link(&follower->by_age, &one->age);
    clients_add(follower->index, one);
    return one;
}

/* A host's discoveries, the latest first. Files may be given out of order, so those that had not
 * begun by `time` are left out. */
static size_t open_at(const tracer *follower, const address *host, uint64_t time, followed **latest)
{
    size_t count = clients_latest(follower->index, host, latest);
    size_t kept = 0;
    for (size_t at = 0; at < count; at++) {
        if (time_since(time, latest[at]->open.start) < SILENCE_LEAST) {
            latest[kept++] = latest[at];
        }
    }
    return kept;
}

/* A DNS message, as the tracer gets it. */
typedef struct {
    lookup_message seen;
    const address *client;
    const route *way;
    link_sender sender;
    bool begins;
} arrival;

/* A response without its query stands for both, unless the client's queries are in the capture. */
static bool is_stray(const tracer *follower, const arrival *news)
{
    followed *latest[LIMIT_CLIENT_DISCOVERIES];
    for (size_t left = open_at(follower, news->client, news->seen.when.time, latest); left > 0;
         left--) {
        const discovery *open = &latest[left - 1]->open;
        if (open->has_queries && lookups_would_ask(open, &news->seen)) {
            return true;
        }
    }
    return false;
}

static followed *owner_of_uri_lookup(tracer *follower, const arrival *news)
{
    const lookup_message *seen = &news->seen;
    followed *one = clients_find(follower->index, news->client, seen->name);
    if (one != NULL && !lookups_begin_anew(&one->open, seen)) {
        return one;
    }
    if (one != NULL) {
        supersede(follower, one, seen->when.time);
    }
    if (!news->begins || clients_is_forwarded(follower->index, news->client, news->sender, seen)) {
        return NULL;
    }
    return begin(follower, news->client, seen->response ? (link_sender){0} : news->sender,
                 seen->name, seen->when.time);
}

/* What a local forwarder asks on a client's behalf is not the client's own. */
static followed *owner_of_other_lookup(const tracer *follower, const arrival *news)
{
    followed *latest[LIMIT_CLIENT_DISCOVERIES];
    size_t count = open_at(follower, news->client, news->seen.when.time, latest);
    for (size_t at = 0; at < count; at++) {
        followed *one = latest[at];
        bool own = address_equal(news->client, &one->open.client) ||
                   !address_is_loopback(&one->open.client);
        if (own && !one->superseded && lookups_would_ask(&one->open, &news->seen)) {
            return one;
        }
    }
    return NULL;
}

/* Finds the discovery that a new exchange belongs to, and gives it its question there. */
static followed *adopt(tracer *follower, asking *one, const arrival *news)
{
    followed *owner = news->seen.message->question_type == URIDOA_TYPE_URI
                          ? owner_of_uri_lookup(follower, news)
                          : owner_of_other_lookup(follower, news);
    if (owner != NULL) {
        one->place = lookups_take_query(&owner->open, &news->seen);
        one->serial = one->place.step != NO_INDEX ? owner->serial : 0;
    }
    return owner;
}

static followed *take_query(tracer *follower, const arrival *news, uint64_t subject)
{
    const lookup_message *seen = &news->seen;
    match_result paired =
        matcher_take_query(follower->pairs, seen->message, news->way, seen->when.time, subject);
    asking *one = (asking *)paired.found;
    followed *owner = clients_find_by_serial(follower->index, one->serial);
    if (owner != NULL) {
        one->place = lookups_take_repeat(&owner->open, one->place, seen);
        one->serial = one->place.step != NO_INDEX ? owner->serial : 0;
        return owner;
    }
    bool is_copy = paired.kind == MATCH_REPEAT &&
                   time_distance(one->pair.first_time, seen->when.time) < COPY_INTERVAL;
    return is_copy ? NULL : adopt(follower, one, news);
}

static void note_answering_server(const tracer *follower, const arrival *news)
{
    followed *latest[LIMIT_CLIENT_DISCOVERIES];
    for (size_t left = open_at(follower, news->client, news->seen.when.time, latest); left > 0;
         left--) {
        discovery *open = &latest[left - 1]->open;
        open->server_answers_others |= address_equal(&step_at(open, 0)->peer, &news->seen.server);
    }
}

static followed *take_response(tracer *follower, const arrival *news, uint64_t subject)
{
    const lookup_message *seen = &news->seen;
    const uridoa_message *message = seen->message;
    response_kind result = response_classify(message, news->way->transport,
                                             response_has_answer(message, message->question_type));
    match_result paired = matcher_take_response(follower->pairs, message, news->way,
                                                seen->when.time, subject, result);
    if (message->has_question && message->question_type != URIDOA_TYPE_URI) {
        note_answering_server(follower, news);
    }
    if (paired.kind == MATCH_NONE || paired.still_waiting != NULL ||
        (paired.kind == MATCH_UNASKED && is_stray(follower, news))) {
        return NULL;
    }
    asking *one = (asking *)paired.found;
    followed *owner = paired.kind == MATCH_UNASKED
                          ? adopt(follower, one, news)
                          : clients_find_by_serial(follower->index, one->serial);
    if (owner != NULL && one->serial != 0) {
        lookups_take_response(&owner->open, one->place, seen, paired.kind == MATCH_COPY);
    }
    return owner;
}

static void take_message(tracer *follower, const uridoa_message *message, const route *way,
                         link_sender sender, stamp when, bool begins)
{
    begins &= message->question_type == URIDOA_TYPE_URI;
    if (!(begins && follower->list->admits) && !watch_list_has_either(follower->list, way)) {
        return;
    }
    bool unicast = way->transport == TRANSPORT_UDP || way->transport == TRANSPORT_TCP;
    if (!unicast || message->opcode != URIDOA_OPCODE_QUERY || message->end == 0 ||
        way->source_kind == SOURCE_TEXT) {
        return;
    }
    tracer_advance(follower, when.time);
    bool response = (message->flags & URIDOA_FLAG_QR) != 0;
    arrival news = {{message, NULL, response ? way->source : way->destination,
                     response ? way->destination_port : way->source_port,
                     way->transport == TRANSPORT_TCP, response, when},
                    response ? &way->destination : &way->source,
                    way,
                    sender,
                    begins};
    followed *latest[LIMIT_CLIENT_DISCOVERIES];
    if ((!begins && open_at(follower, news.client, when.time, latest) == 0) ||
        (!response && !message->has_question)) {
        return;
    }
    follower->responses_captured |= response;
    char name[URIDOA_NAME_TEXT_SIZE];
    uint64_t subject = 0;
    uridoa_position position = {0};
    uridoa_rr question;
    if (message->has_question && uridoa_message_next(message, &position, &question)) {
        uridoa_name owner;
        uridoa_rr_owner(message, &question, &owner);
        news.seen.name = uridoa_name_format(&owner, name);
        subject = hash_bytes(owner.wire, owner.length) + question.type;
    }
    followed *one = (response ? take_response : take_query)(follower, &news, subject);
    if (one != NULL) {
        note_activity(follower, one, way, when);
    }
}

static followed *find_for_contact(tracer *follower, const contact *sign, stamp when)
{
    followed *latest[LIMIT_CLIENT_DISCOVERIES];
    size_t count = open_at(follower, &sign->way.destination, when.time, latest);
    for (size_t at = 0; at < count && sign->kind != CONTACT_UNREACHABLE; at++) {
        if (attempts_continue(&latest[at]->open, sign, false, when)) {
            return latest[at];
        }
    }
    count = open_at(follower, &sign->way.source, when.time, latest);
    for (size_t at = 0; at < count; at++) {
        if (attempts_continue(&latest[at]->open, sign, true, when)) {
            return latest[at];
        }
    }
    if (!attempts_may_begin(sign)) {
        return NULL;
    }
    for (size_t at = 0; at < count; at++) {
        if (!latest[at]->superseded &&
            attempts_begin(&latest[at]->open, sign, follower->list, when)) {
            return latest[at];
        }
    }
    followed *one = clients_find_by_target(follower->index, sign, when.time);
    if (one == NULL || !attempts_begin(&one->open, sign, follower->list, when)) {
        return NULL;
    }
    clients_add_address(follower->index, one, &sign->way.source);
    return one;
}

static bool has_reply(const discovery *open)
{
    for (size_t at = open->steps->len; at-- > 0;) {
        if (step_at(open, at)->kind == STEP_CONNECTION &&
            step_at(open, at)->outcome == STEP_REPLIED) {
            return true;
        }
    }
    return false;
}

static void take_contact(tracer *follower, const contact *sign, stamp when)
{
    tracer_advance(follower, when.time);
    followed *one = find_for_contact(follower, sign, when);
    if (one != NULL) {
        note_activity(follower, one, sign->kind == CONTACT_PACKET ? &sign->way : NULL, when);
        if (has_reply(&one->open)) {
            end(follower, one, ENDED_BY_REPLY, when.time);
        }
    }
}

watch_list *tracer_watch_list(tracer *follower)
{
    return follower->list;
}

void tracer_take_packet(tracer *follower, const packet *found, packet_kind kind, stamp when,
                        bool begins)
{
    contact sign;
    if (kind == PACKET_DATAGRAM) {
        uridoa_message message;
        route way = packet_route(found, datagram_transport(found));
        packet_open_message(found, &message);
        take_message(follower, &message, &way, packet_link_sender(found), when, begins);
    } else if (contact_read(&sign, found, kind) &&
               watch_list_has_either(follower->list, &sign.way)) {
        take_contact(follower, &sign, when);
    }
}

void tracer_take_stream_message(tracer *follower, const uridoa_message *message, const route *way,
                                stamp when, bool begins)
{
    if (follower->list->admits) {
        watch_list_remember_all(follower->list, message);
    }
    take_message(follower, message, way, (link_sender){0}, when, begins);
}

tracer_result tracer_finish(tracer *follower, uint64_t time)
{
    tracer_advance(follower, time);
    end_all(follower, time);
    tracer_result result = follower->result;
    matcher_free(follower->pairs);
    clients_free(follower->index);
    watch_list_free(follower->list);
    g_free(follower);
    return result;
}
