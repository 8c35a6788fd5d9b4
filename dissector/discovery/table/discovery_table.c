#include "discovery/table/discovery_table.h"

#include "base/hash.h"
#include "discovery/following/progress.h"
#include "discovery/judging/remedies.h"
#include "discovery/judging/verdict.h"
#include "discovery/telling/login.h"

static const uint64_t waits[PHASE_COUNT] = {
    [PHASE_SPARED] = LIMIT_DISCOVERY_WAIT,       [PHASE_OPEN] = LIMIT_DISCOVERY_WAIT,
    [PHASE_CLOSING] = LIMIT_NEXT_REQUEST_WAIT,   [PHASE_PROMPTING] = LIMIT_DISCOVERY_WAIT,
    [PHASE_LINGERING] = LIMIT_NEXT_REQUEST_WAIT, [PHASE_KEPT] = LIMIT_ANSWER_WAIT,
};

void discovery_table_init(discovery_table *all, const tracer_config *config)
{
    *all = (discovery_table){.config = *config};
    all->config.memory_limit =
        config->memory_limit > 0 ? config->memory_limit : LIMIT_DISCOVERY_BYTES;
    clients_init(&all->index);
    pool_init(&all->discoveries, sizeof(discovery_entry));
    byte_store_init(&all->answers);
    all->first_packets = nat_copies_new();
    address_history_init(&all->history);
    all->history.wants_queries = config->tells_all;
    recent_table_init(&all->host_lookups, sizeof(host_lookup), LIMIT_HISTORY_BYTES);
    evidence_init(&all->shown);
    for (phase each = 0; each < PHASE_COUNT; each++) {
        TAILQ_INIT(&all->queues[each]);
    }
}

static void measure(discovery_table *all, discovery_state *detail)
{
    all->memory -= detail->memory;
    detail->memory = sizeof *detail + discovery_size(&detail->disc);
    for (guint at = 0; at < detail->login->len; at++) {
        detail->memory += story_size(detail->login->pdata[at]);
    }
    all->memory += detail->memory;
}

discovery *discovery_table_expand(discovery_table *all, discovery_entry *one)
{
    if (one->state == NULL) {
        clients_note_opening(&all->index, one);
        entry_expand(one);
        byte_store_release(&all->answers, g_steal_pointer(&one->first.answer));
        measure(all, one->state);
    }
    return &one->state->disc;
}

bool discovery_table_hold_answer(discovery_table *all, discovery_entry *one, const exchange *pair,
                                 const traced_message *response)
{
    first_lookup *first = &one->first;
    uint64_t delay = response->when.time - first->began.time;
    uint64_t frames = response->when.frame - first->began.frame;
    bool is_plain = pair->result == RESPONSE_RECORDS || pair->result == RESPONSE_NO_DATA ||
                    pair->result == RESPONSE_NO_NAME;
    if (one->state != NULL || first->answer != NULL || !is_plain || delay > SLOW_LOOKUPS ||
        frames > UINT32_MAX || !address_equal(&first->server, &response->way->source)) {
        return false;
    }
    g_autofree uint8_t *room = response->answer == NULL ? g_malloc(response->message->end) : NULL;
    bare_answer answer =
        response->answer != NULL ? *response->answer : answer_strip(response->message, room);
    first->answer =
        answer.bytes != NULL ? kept_answers_hold(&all->answers, all->index.list, &answer) : NULL;
    first->ttl = answer.ttl;
    if (first->answer == NULL) {
        return false;
    }
    first->answer_delay = (uint32_t)delay;
    first->answer_frames = (uint32_t)frames;
    clients_note_answer(&all->index, one);
    return true;
}

static void enqueue(discovery_table *all, discovery_entry *one, phase next, uint64_t time)
{
    TAILQ_REMOVE(&all->queues[one->phase], one, age);
    TAILQ_INSERT_TAIL(&all->queues[next], one, age);
    one->phase = (uint8_t)next;
    one->since = time;
    if (one->state != NULL) {
        measure(all, one->state);
    }
}

static void report_oldest_held_login(discovery_table *all)
{
    GPtrArray *login = g_queue_pop_head(&all->held_logins);
    remedies_revise(login, &all->shown);
    all->config.take_login(login, all->config.context);
}

static void take_login(discovery_table *all, discovery_entry *one)
{
    if (one->state == NULL || one->state->login->len == 0) {
        return;
    }
    GPtrArray *login = one->state->login;
    one->state->login = login_new();
    if (!all->config.tells_all) {
        login_forget_principals(login);
    }
    if (all->config.reads_files && remedies_may_change(login)) {
        g_queue_push_tail(&all->held_logins, login);
    } else {
        all->config.take_login(login, all->config.context);
    }
    /* Only a host's latest reply is known, and it must be near in time to count. */
    for (const GPtrArray *oldest;
         (oldest = g_queue_peek_head(&all->held_logins)) != NULL &&
         (all->held_logins.length > LIMIT_HELD_LOGINS ||
          time_since(login_last(oldest)->start, one->since) > LIMIT_ANSWER_WAIT / 2);) {
        report_oldest_held_login(all);
    }
}

void discovery_table_forget(discovery_table *all, discovery_entry *one)
{
    take_login(all, one);
    clients_remove(&all->index, one);
    TAILQ_REMOVE(&all->queues[one->phase], one, age);
    byte_store_release(&all->answers, one->first.answer);
    if (one->state != NULL) {
        all->memory -= one->state->memory;
        discovery_clear(&one->state->disc);
        g_ptr_array_unref(one->state->login);
        g_free(one->state);
    }
    all->memory -= sizeof *one;
    all->last_named = all->last_named != one ? all->last_named : NULL;
    one->serial = 0;
    pool_give(&all->discoveries, one);
}

/* A check for the primary KDC is no discovery, unless it met trouble and there is no request to add
 * that to. */
void discovery_table_conclude(discovery_table *all, discovery_entry *one, ending cause,
                              uint64_t now)
{
    if (entry_is_idle(one) && all->config.counts_idle) {
        all->result.idle++;
        return;
    }
    if (one->status != ENTRY_LATEST && (cause == ENDED_BY_SILENCE || cause == ENDED_BY_CAPTURE)) {
        cause = ENDED_BY_LOOKUP;
    }
    discovery *open = discovery_table_expand(all, one);
    /* Time in which nothing was captured shows no silence. */
    uint64_t hole = blind_spots_next_hole(matcher_blind_spots(all->config.pairs), open->last);
    if (hole < now) {
        now = hole;
        cause = cause == ENDED_BY_SILENCE ? ENDED_BY_CAPTURE : cause;
    }
    evidence_add_reply(&all->shown, open);
    bool stands_alone = one->state->login->len == 0 && !progress_is_check(open);
    const circumstances judged = {cause, MAX(now, open->last), &all->shown,
                                  matcher_blind_spots(all->config.pairs),
                                  all->config.counts_idle && stands_alone};
    if (open->locates != LOCATE_BY_URI) {
        bool is_login = verdict_has_login(open) || verdict_lacks_srv_records(open, judged);
        all->result.requests_without_lookup += is_login;
        all->last_named = cause == ENDED_BY_REPLY ? one : all->last_named;
        if (!is_login || !all->config.tells_all) {
            return;
        }
    }
    g_autoptr(story) request = verdict_reach(open, judged);
    if (request == NULL) {
        return;
    }
    if (progress_is_check(open)) {
        all->result.checks++;
        bool is_left_out =
            open->began == BEGAN_AFTER_NAMED_KDC && !all->config.tells_all; /* like its login */
        if (login_add_check(one->state->login, request) || !story_has_trouble(request) ||
            is_left_out) {
            return;
        }
    }
    request->first_frame = one->first.began.frame;
    request->overlaps = one->state->overlaps;
    if (one->state->login->len > 0) {
        const recent_reply *change =
            evidence_find_reply(&all->shown, &open->client, ANY_PASSWORD_SERVER, open->start);
        if (!login_goes_on_with(one->state->login, request, change != NULL ? change->time : 0)) {
            take_login(all, one);
        }
    }
    g_ptr_array_add(one->state->login, g_steal_pointer(&request));
}

/* True while the client may use the targets of its answer without a new lookup. */
static bool has_live_answer(const discovery_entry *one, uint64_t now)
{
    if (one->state == NULL) {
        return now < entry_last_time(one) + one->first.ttl * SECOND;
    }
    return length_of(one->state->disc.targets) > 0 && now < one->state->disc.expires;
}

static void keep(discovery_table *all, discovery_entry *one, uint64_t now)
{
    take_login(all, one);
    if (has_live_answer(one, now)) {
        enqueue(all, one, PHASE_KEPT, now);
    } else {
        discovery_table_forget(all, one);
    }
}

dns_question question_of(const char *text, uridoa_name *name)
{
    uridoa_error error;
    uridoa_name_parse(name, text, strlen(text), NULL, &error);
    return (dns_question){name, hash_bytes(name->wire, name->length), URIDOA_TYPE_URI};
}

/* The client's next request begins with the name that this one began with. */
static void return_to_first_name(discovery_table *all, discovery_entry *one)
{
    discovery *open = &one->state->disc;
    uridoa_name name;
    dns_question asked = question_of(open->name, &name);
    g_free(open->asked);
    open->asked = g_strdup(open->name);
    if (clients_find(&all->index, &open->client, &asked) == NULL) {
        clients_update(&all->index, one);
    }
}

static void end(discovery_table *all, discovery_entry *one, ending cause, uint64_t now)
{
    discovery_table_conclude(all, one, cause, now);
    if (one->status != ENTRY_LATEST || cause == ENDED_BY_CAPTURE || cause == ENDED_BY_LIMIT) {
        discovery_table_forget(all, one);
        return;
    }
    if (one->state != NULL) {
        return_to_first_name(all, one);
    }
    if (cause == ENDED_BY_REPLY) {
        clients_note_reply(one);
    }
    if (one->state != NULL && login_waits_for_user(one->state->login)) {
        enqueue(all, one, PHASE_PROMPTING, now);
    } else if (cause == ENDED_BY_REPLY) {
        enqueue(all, one, PHASE_LINGERING, now);
    } else {
        keep(all, one, now);
    }
}

static void let_go(discovery_table *all, discovery_entry *one, ending cause, uint64_t now)
{
    if (entry_is_active(one)) {
        end(all, one, cause, now);
    } else if (cause == ENDED_BY_SILENCE && one->phase != PHASE_KEPT) {
        keep(all, one, now);
    } else {
        discovery_table_forget(all, one);
    }
}

/* The order in which the queues give way. Discoveries that have ended go first. */
static const phase first_to_go[PHASE_COUNT] = {PHASE_KEPT,    PHASE_LINGERING, PHASE_PROMPTING,
                                               PHASE_CLOSING, PHASE_SPARED,    PHASE_OPEN};

void discovery_table_advance(discovery_table *all, uint64_t time)
{
    for (phase each = 0; each < PHASE_COUNT; each++) {
        for (discovery_entry *oldest; (oldest = TAILQ_FIRST(&all->queues[each])) != NULL;) {
            /* Where time leaps back, another capture begins, and the first has ended. */
            bool leaps_back = time_since(time, oldest->since) > LIMIT_DISCOVERY_WAIT;
            if (!leaps_back && time_since(oldest->since, time) <= waits[each]) {
                break;
            }
            let_go(all, oldest, leaps_back ? ENDED_BY_CAPTURE : ENDED_BY_SILENCE, time);
        }
    }
}

static void preview(discovery_table *all, discovery_entry *one, uint64_t time)
{
    discovery_table_expand(all, one);
    discovery_entry copy = *one;
    discovery_state detail = *one->state;
    copy.state = &detail;
    detail.login = login_new();
    for (guint at = 0; at < one->state->login->len; at++) {
        g_ptr_array_add(detail.login, story_copy(one->state->login->pdata[at]));
    }
    if (entry_is_active(one)) {
        discovery_table_conclude(all, &copy, ENDED_BY_CAPTURE, time);
    }
    take_login(all, &copy);
    g_ptr_array_unref(detail.login);
}

void discovery_table_preview(discovery_table *all, uint64_t time)
{
    tracer_result result = all->result;
    for (size_t at = 0; at < PHASE_COUNT; at++) {
        for (discovery_entry *one = TAILQ_FIRST(&all->queues[first_to_go[at]]); one != NULL;
             one = TAILQ_NEXT(one, age)) {
            preview(all, one, time);
        }
    }
    all->result = result;
}

void discovery_table_finish(discovery_table *all, uint64_t time)
{
    discovery_table_advance(all, time);
    for (size_t at = 0; at < PHASE_COUNT; at++) {
        discovery_entry *next = TAILQ_FIRST(&all->queues[first_to_go[at]]);
        for (discovery_entry *one; (one = next) != NULL;) {
            next = TAILQ_NEXT(one, age);
            if (entry_is_active(one)) {
                discovery_table_conclude(all, one, ENDED_BY_CAPTURE, time);
            }
            /* A discovery in its first state has no memory but that of the stores. */
            if (one->state != NULL) {
                discovery_table_forget(all, one);
            }
        }
    }
    while (all->held_logins.length > 0) {
        report_oldest_held_login(all);
    }
    all->result.dropped += all->history.last_frame > all->evicted_at ? all->evicted : 0;
    all->result.translations = expiring_map_crowded_out(all->first_packets);
    all->result.evidence = all->shown.replies.forgotten + all->shown.servers.forgotten;
    clients_clear(&all->index);
    pool_clear(&all->discoveries);
    byte_store_clear(&all->answers);
    expiring_map_free(all->first_packets);
    address_history_clear(&all->history);
    recent_table_clear(&all->host_lookups);
    evidence_clear(&all->shown);
}

discovery_entry *discovery_table_add(discovery_table *all, const address *client,
                                     link_sender sender, const dns_question *asked, stamp when,
                                     entry_status status)
{
    discovery_entry *one = pool_take(&all->discoveries);
    all->begun += all->begun < UINT32_MAX ? 1 : 2;
    *one = (discovery_entry){.since = when.time,
                             .first = {.began = when,
                                       .link_address = sender.address,
                                       .direction = (uint8_t)sender.direction},
                             .serial = all->begun,
                             .phase = PHASE_OPEN,
                             .status = (uint8_t)status};
    all->memory += sizeof *one;
    TAILQ_INSERT_TAIL(&all->queues[PHASE_OPEN], one, age);
    clients_add(&all->index, one, client, asked);
    return one;
}

static bool expects_nothing(const discovery_entry *one)
{
    const discovery *open = &one->state->disc;
    return progress_reply(open) != NULL ||
           ((one->status != ENTRY_LATEST || open->began == BEGAN_WITH_KEPT_ANSWER ||
             progress_is_check(open)) &&
            progress_shortest_wait(open, open->last) == UINT64_MAX && !progress_is_waiting(open));
}

void discovery_table_displace(discovery_table *all, discovery_entry *one, uint64_t now)
{
    clients_update(&all->index, one);
    if (expects_nothing(one)) {
        enqueue(all, one, PHASE_CLOSING, now);
    }
}

static void count_eviction(discovery_table *all, const discovery_entry *one, uint64_t now)
{
    if (one->state != NULL && one->state->disc.locates != LOCATE_BY_URI && !all->config.tells_all) {
        return;
    }
    if (!entry_is_active(one) ||
        (entry_is_idle(one) && time_since(one->since, now) > LIMIT_IDLE_WAIT)) {
        all->evicted_at = all->evicted++ == 0 ? all->history.last_frame : all->evicted_at;
    } else {
        all->result.dropped++;
    }
}

/* The discovery that is the least loss, or NULL. After kept answers, that is the oldest one without
 * an attempt, unless its client has had no time to make one. */
static discovery_entry *least_informative(discovery_table *all, uint64_t now)
{
    discovery_entry *oldest = NULL;
    while ((oldest = TAILQ_FIRST(&all->queues[PHASE_OPEN])) != NULL && oldest->state != NULL &&
           discovery_last_step(&oldest->state->disc, STEP_CONNECTION) != NULL) {
        enqueue(all, oldest, PHASE_SPARED, oldest->since);
    }
    if (TAILQ_EMPTY(&all->queues[PHASE_KEPT]) && oldest != NULL &&
        time_since(oldest->since, now) > LIMIT_NEXT_REQUEST_WAIT) {
        return oldest;
    }
    for (size_t at = 0; at < PHASE_COUNT; at++) {
        if (!TAILQ_EMPTY(&all->queues[first_to_go[at]])) {
            return TAILQ_FIRST(&all->queues[first_to_go[at]]);
        }
    }
    return NULL;
}

static bool is_full(const discovery_table *all)
{
    return all->memory + all->answers.memory + clients_memory(&all->index) >
           all->config.memory_limit;
}

static void make_room(discovery_table *all, uint64_t now)
{
    for (discovery_entry *one; is_full(all) && (one = least_informative(all, now)) != NULL;) {
        count_eviction(all, one, now);
        let_go(all, one, ENDED_BY_LIMIT, now);
    }
}

void discovery_table_note_packet(const discovery_table *all, const discovery_entry *one, stamp when)
{
    const discovery_state *detail = one->state;
    if (all->config.note_packet == NULL ||
        (detail != NULL && detail->disc.locates != LOCATE_BY_URI)) {
        return;
    }
    g_autoptr(story) so_far =
        detail != NULL && entry_is_active(one) && detail->disc.steps->len > 0
            ? verdict_reach(&detail->disc,
                            (circumstances){NOT_ENDED, MAX(when.time, detail->disc.last),
                                            &all->shown, matcher_blind_spots(all->config.pairs),
                                            false})
            : NULL;
    packet_note note = {when, one->first.began.frame, one->first.began.frame, so_far};
    if (detail != NULL && login_may_go_on(detail->login, one->first.began.time)) {
        note.login_frame = ((const story *)detail->login->pdata[0])->first_frame;
    }
    all->config.note_packet(&note, all->config.context);
}

void discovery_table_update(discovery_table *all, discovery_entry *one, const route *way,
                            stamp when)
{
    discovery_table_note_packet(all, one, when);
    if (all->config.keep != NULL) {
        all->config.keep(way, when, all->config.context);
    }
    clients_update(&all->index, one);
    if (one->status == ENTRY_TENTATIVE && one->state->disc.steps->len > 0 &&
        step_is_port_check(discovery_own_last_step(&one->state->disc))) {
        discovery_table_forget(all, one);
    } else if (one->state != NULL && progress_is_over(&one->state->disc)) {
        end(all, one, ENDED_BY_REPLY, when.time);
    } else {
        enqueue(all, one, one->state != NULL && expects_nothing(one) ? PHASE_CLOSING : PHASE_OPEN,
                entry_last_time(one));
    }
    make_room(all, when.time);
}
