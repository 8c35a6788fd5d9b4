#include "discovery/tracer.h"

#include "base/bounds.h"
#include "discovery/clients.h"

struct tracer {
    tracer_plan plan;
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
        if (one->kind == STEP_CONNECTION && !one->attempt.client_closed &&
            (one->outcome == STEP_UNKNOWN || one->outcome == STEP_ACCEPTED)) {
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
    follower->begun++;
    discovery_init(&one->open, client, sender, name, time);
    one->age.data = one;
    g_queue_push_tail_link(&follower->by_age, &one->age);
    clients_add(follower->index, one);
    return one;
}

static void take_uri_lookup(tracer *follower, const lookup_message *seen, const address *client,
                            const route *way, link_sender sender, bool begins)
{
    followed *one = clients_find(follower->index, client, seen->name);
    if (one != NULL && lookups_begin_anew(&one->open, seen)) {
        supersede(follower, one, seen->when.time);
        one = NULL;
    }
    if (one == NULL && (!begins || clients_is_forwarded(follower->index, client, sender, seen))) {
        return;
    }
    if (one == NULL) {
        one = begin(follower, client, seen->response ? (link_sender){0} : sender, seen->name,
                    seen->when.time);
    }
    if (one != NULL) {
        lookups_take(&one->open, seen);
        note_activity(follower, one, way, seen->when);
    }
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

static void take_message(const uridoa_message *message, const route *way, link_sender sender,
                         stamp when, bool begins, void *context)
{
    tracer *follower = context;
    uridoa_position position = {0};
    uridoa_rr question;
    if (way->transport > TRANSPORT_TCP || message->opcode != URIDOA_OPCODE_QUERY ||
        message->end == 0 || way->source_kind == SOURCE_TEXT) {
        return;
    }
    tracer_advance(follower, when.time);
    bool response = (message->flags & URIDOA_FLAG_QR) != 0;
    const address *client = response ? &way->destination : &way->source;
    lookup_message seen = {message,
                           NULL,
                           response ? way->source : way->destination,
                           response ? way->destination_port : way->source_port,
                           way->transport == TRANSPORT_TCP,
                           response,
                           when};
    followed *latest[LIMIT_CLIENT_DISCOVERIES];
    size_t count = open_at(follower, client, when.time, latest);
    follower->responses_captured |= response && (begins || count > 0);
    char name[URIDOA_NAME_TEXT_SIZE];
    if ((begins || count > 0) && message->has_question &&
        uridoa_message_next(message, &position, &question)) {
        uridoa_name owner;
        uridoa_rr_owner(message, &question, &owner);
        seen.name = uridoa_name_format(&owner, name);
    }
    if (seen.name != NULL && message->question_type == URIDOA_TYPE_URI) {
        take_uri_lookup(follower, &seen, client, way, sender, begins);
        return;
    }
    /* What a local forwarder asks on a client's behalf is not the client's own. */
    for (size_t at = 0; at < count; at++) {
        followed *one = latest[at];
        if (!one->superseded &&
            (address_equal(client, &one->open.client) || !address_is_loopback(&one->open.client)) &&
            lookups_take(&one->open, &seen)) {
            note_activity(follower, one, way, when);
            return;
        }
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

static void take_contact(const contact *sign, stamp when, void *context)
{
    tracer *follower = context;
    tracer_advance(follower, when.time);
    followed *one = find_for_contact(follower, sign, when);
    if (one != NULL) {
        note_activity(follower, one, sign->kind == CONTACT_PACKET ? &sign->way : NULL, when);
        if (has_reply(&one->open)) {
            end(follower, one, ENDED_BY_REPLY, when.time);
        }
    }
}

watcher tracer_watcher(tracer *follower)
{
    return (watcher){.list = follower->list,
                     .message = take_message,
                     .contact = take_contact,
                     .context = follower};
}

tracer_result tracer_finish(tracer *follower, uint64_t time)
{
    tracer_advance(follower, time);
    end_all(follower, time);
    tracer_result result = follower->result;
    clients_free(follower->index);
    watch_list_free(follower->list);
    g_free(follower);
    return result;
}
