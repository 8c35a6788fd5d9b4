#include "discovery/clients/roster.h"

#include "base/words.h"
#include "discovery/following/progress.h"
#include "discovery/judging/verdict.h"
#include "discovery/telling/login.h"

static const uint64_t waits[PHASE_COUNT] = {
    [PHASE_OPEN] = LIMIT_DISCOVERY_WAIT,      [PHASE_CLOSING] = LIMIT_NEXT_REQUEST_WAIT,
    [PHASE_PROMPTING] = LIMIT_DISCOVERY_WAIT, [PHASE_LINGERING] = LIMIT_NEXT_REQUEST_WAIT,
    [PHASE_KEPT] = LIMIT_ANSWER_WAIT,
};

void roster_init(roster *all, const tracer_plan *plan)
{
    *all = (roster){.plan = *plan, .list = watch_list_new(), .replies = recent_replies_new()};
    all->index = clients_new(all->list);
}

static void enqueue(roster *all, followed *one, phase next, uint64_t time)
{
    g_queue_unlink(&all->queues[one->phase], &one->age);
    g_queue_push_tail_link(&all->queues[next], &one->age);
    one->phase = next;
    one->since = time;
    all->memory -= one->memory;
    one->memory = sizeof *one + discovery_size(&one->open);
    for (guint at = 0; at < one->login->len; at++) {
        one->memory += story_size(one->login->pdata[at]);
    }
    all->memory += one->memory;
}

static void take_login(const roster *all, followed *one)
{
    if (one->login->len > 0) {
        all->plan.take_login(one->login, all->plan.context);
        one->login = login_new();
    }
}

static void forget(roster *all, followed *one)
{
    take_login(all, one);
    clients_remove(all->index, one);
    g_queue_unlink(&all->queues[one->phase], &one->age);
    all->memory -= one->memory;
    discovery_clear(&one->open);
    g_ptr_array_unref(one->login);
    g_free(one);
}

static void note_reply(const roster *all, const discovery *open)
{
    const step *one = progress_reply(open);
    if (one == NULL) {
        return;
    }
    const recent_reply reply = {one->peer, one->attempt.port, one->attempt.transport, one->last};
    recent_replies_add(all->replies, &open->client, say_address(&one->peer).text, &reply);
    if (!one->attempt.presumed) {
        const target_host *host = host_at(open, target_at(open, one->attempt.target)->host);
        recent_replies_add(all->replies, &open->client, host->name, &reply);
    }
}

/* Adds its story to its login. A check for the primary KDC is no discovery, unless it met trouble
 * and there is no request to add that to. */
static void conclude(roster *all, followed *one, ending cause, uint64_t now)
{
    if (one->standing != STANDING_LATEST &&
        (cause == ENDED_BY_SILENCE || cause == ENDED_BY_CAPTURE)) {
        cause = ENDED_BY_LOOKUP;
    }
    note_reply(all, &one->open);
    g_autoptr(story) request =
        verdict_reach(&one->open, (circumstances){cause, MAX(now, one->open.last),
                                                  all->responses_captured, all->replies});
    if (request == NULL) {
        return;
    }
    if (progress_is_check(&one->open)) {
        all->result.checks++;
        if (login_add_check(one->login, request) || !story_has_trouble(request)) {
            return;
        }
    }
    request->overlaps = one->overlaps;
    if (one->login->len > 0 && !login_goes_on_with(one->login, request)) {
        take_login(all, one);
    }
    g_ptr_array_add(one->login, g_steal_pointer(&request));
}

static void keep(roster *all, followed *one, uint64_t now)
{
    take_login(all, one);
    if (length_of(one->open.targets) > 0 && now < one->open.expires) {
        enqueue(all, one, PHASE_KEPT, now);
    } else {
        forget(all, one);
    }
}

static void end(roster *all, followed *one, ending cause, uint64_t now)
{
    conclude(all, one, cause, now);
    if (one->standing != STANDING_LATEST || cause == ENDED_BY_CAPTURE || cause == ENDED_BY_LIMIT) {
        forget(all, one);
        return;
    }
    /* The client's next request begins with the name that this one began with. */
    g_free(one->open.asked);
    one->open.asked = g_strdup(one->open.name);
    if (clients_find(all->index, &one->open.client, one->open.name) == NULL) {
        clients_update(all->index, one);
    }
    const story *last = login_last(one->login);
    if (last != NULL && reply_asks_again(last->reply)) {
        enqueue(all, one, PHASE_PROMPTING, now);
    } else if (cause == ENDED_BY_REPLY) {
        enqueue(all, one, PHASE_LINGERING, now);
    } else {
        keep(all, one, now);
    }
}

static void let_go(roster *all, followed *one, ending cause, uint64_t now)
{
    if (followed_is_open(one)) {
        end(all, one, cause, now);
    } else if (cause == ENDED_BY_SILENCE && one->phase != PHASE_KEPT) {
        keep(all, one, now);
    } else {
        forget(all, one);
    }
}

/* Those that have ended go first. */
static followed *first_to_go(roster *all)
{
    static const phase order[PHASE_COUNT] = {PHASE_KEPT, PHASE_LINGERING, PHASE_PROMPTING,
                                             PHASE_CLOSING, PHASE_OPEN};
    followed *one = NULL;
    for (size_t at = 0; at < PHASE_COUNT && one == NULL; at++) {
        one = g_queue_peek_head(&all->queues[order[at]]);
    }
    return one;
}

void roster_end_idle(roster *all, followed *one, uint64_t now)
{
    if (followed_is_open(one)) {
        end(all, one,
            time_since(one->open.last, now) > LIMIT_IDLE_WAIT ? ENDED_BY_SILENCE : ENDED_BY_CAPTURE,
            now);
    }
}

void roster_advance(roster *all, uint64_t time)
{
    for (phase each = 0; each < PHASE_COUNT; each++) {
        const GQueue *queue = &all->queues[each];
        while (queue->head != NULL) {
            followed *oldest = queue->head->data;
            /* Where time leaps back, another capture begins, and the first has ended. */
            bool leaps_back = time_since(time, oldest->since) > LIMIT_DISCOVERY_WAIT;
            if (!leaps_back && time_since(oldest->since, time) <= waits[each]) {
                break;
            }
            let_go(all, oldest, leaps_back ? ENDED_BY_CAPTURE : ENDED_BY_SILENCE, time);
        }
    }
}

void roster_finish(roster *all, uint64_t time)
{
    roster_advance(all, time);
    for (followed *one; (one = first_to_go(all)) != NULL;) {
        let_go(all, one, ENDED_BY_CAPTURE, time);
    }
    clients_free(all->index);
    expiring_map_free(all->replies);
    watch_list_free(all->list);
}

/* Two programs on one host may be at it together. Then `earlier` goes on beside `next`, and each
 * has its own login. Otherwise `next` may be a further request of the earlier one's. */
static void take_place_of(roster *all, followed *earlier, followed *next, uint64_t now)
{
    const discovery *open = &earlier->open;
    bool under_way = followed_is_open(earlier) && progress_is_under_way(open, now);
    if (under_way || (followed_is_open(earlier) && progress_is_waiting(open))) {
        earlier->standing = under_way ? STANDING_CONCURRENT : STANDING_SUPERSEDED;
        next->overlaps = under_way && progress_shortest_wait(open, now) != UINT64_MAX;
        earlier->overlaps |= next->overlaps;
        clients_update(all->index, earlier);
        return;
    }
    if (followed_is_open(earlier)) {
        conclude(all, earlier, ENDED_BY_LOOKUP, now);
    }
    GPtrArray *none = next->login;
    next->login = earlier->login;
    earlier->login = none;
    forget(all, earlier);
}

static followed *add(roster *all, const address *client, link_sender sender, const char *name,
                     uint64_t time)
{
    followed *one = g_new0(followed, 1);
    one->serial = ++all->begun;
    one->login = login_new();
    one->since = time;
    discovery_init(&one->open, client, sender, name, time);
    one->age.data = one;
    g_queue_push_tail_link(&all->queues[PHASE_OPEN], &one->age);
    clients_add(all->index, one);
    return one;
}

followed *roster_begin(roster *all, const address *client, link_sender sender, const char *name,
                       uint64_t time)
{
    followed *earlier = clients_find(all->index, client, name);
    followed *one = add(all, client, sender, name, time);
    if (earlier != NULL) {
        take_place_of(all, earlier, one, time);
    }
    const recent_reply *named =
        one->open.kerberos ? recent_replies_find(all->replies, client, NAMED_KDC, time) : NULL;
    if (login_needs_tcp(one->login, time)) {
        one->open.began = BEGAN_AFTER_TOO_BIG;
    } else if (named != NULL && time_distance(named->time, time) < COPY_INTERVAL) {
        one->open.began = BEGAN_AFTER_NAMED_KDC;
    }
    return one;
}

followed *roster_begin_again(roster *all, followed *earlier, uint64_t time)
{
    followed *one = add(all, &earlier->open.client, earlier->open.sender, earlier->open.name, time);
    discovery_take_answer(&one->open, &earlier->open);
    for (size_t at = 0; at < earlier->address_count; at++) {
        clients_add_address(all->index, one, &earlier->addresses[at].host);
    }
    take_place_of(all, earlier, one, time);
    return one;
}

static bool expects_nothing(const followed *one)
{
    const discovery *open = &one->open;
    return (one->standing != STANDING_LATEST || open->began == BEGAN_WITH_KEPT_ANSWER ||
            progress_is_check(open)) &&
           progress_shortest_wait(open, open->last) == UINT64_MAX && !progress_is_waiting(open);
}

void roster_update(roster *all, followed *one, const route *way, stamp when)
{
    if (all->plan.keep != NULL) {
        all->plan.keep(way, when, all->plan.context);
    }
    clients_update(all->index, one);
    if (progress_reply(&one->open) != NULL) {
        end(all, one, ENDED_BY_REPLY, when.time);
    } else {
        enqueue(all, one, expects_nothing(one) ? PHASE_CLOSING : PHASE_OPEN, one->open.last);
    }
    while (all->memory > LIMIT_DISCOVERY_BYTES) {
        followed *oldest = first_to_go(all);
        all->result.dropped += followed_is_open(oldest);
        let_go(all, oldest, ENDED_BY_LIMIT, when.time);
    }
}
