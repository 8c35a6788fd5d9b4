#include "discovery/table/discovery_table.h"

#include "base/hash.h"
#include "discovery/following/progress.h"
#include "discovery/judging/remedies.h"
#include "discovery/judging/verdict.h"
#include "discovery/result/login.h"

static const uint64_t waits[PHASE_COUNT] = {
    [PHASE_SPARED] = LIMIT_DISCOVERY_WAIT,       [PHASE_OPEN] = LIMIT_DISCOVERY_WAIT,
    [PHASE_CLOSING] = LIMIT_NEXT_REQUEST_WAIT,   [PHASE_PROMPTING] = LIMIT_DISCOVERY_WAIT,
    [PHASE_LINGERING] = LIMIT_NEXT_REQUEST_WAIT, [PHASE_KEPT] = LIMIT_ANSWER_WAIT,
};

void discovery_table_init(discovery_table *discoveries, const tracer_config *config)
{
    *discoveries = (discovery_table){.config = *config};
    discoveries->config.memory_limit =
        config->memory_limit > 0 ? config->memory_limit : LIMIT_DISCOVERY_BYTES;
    clients_init(&discoveries->index);
    pool_init(&discoveries->discoveries, sizeof(discovery_entry));
    byte_store_init(&discoveries->answers);
    discoveries->first_packets = nat_copies_new();
    address_history_init(&discoveries->history);
    discoveries->history.wants_queries = config->tells_all;
    recent_table_init(&discoveries->host_lookups, sizeof(host_lookup), LIMIT_HISTORY_BYTES);
    evidence_init(&discoveries->shown);
    for (phase each = 0; each < PHASE_COUNT; each++) {
        TAILQ_INIT(&discoveries->queues[each]);
    }
}

static void measure(discovery_table *discoveries, discovery_state *state)
{
    discoveries->memory -= state->memory;
    state->memory = sizeof *state + discovery_size(&state->disc);
    for (guint at = 0; at < state->login->len; at++) {
        state->memory += result_size(state->login->pdata[at]);
    }
    discoveries->memory += state->memory;
}

discovery *discovery_table_expand(discovery_table *discoveries, discovery_entry *entry)
{
    if (entry->state == NULL) {
        clients_note_expansion(&discoveries->index, entry);
        entry_expand(entry);
        byte_store_release(&discoveries->answers, g_steal_pointer(&entry->first.answer));
        measure(discoveries, entry->state);
    }
    return &entry->state->disc;
}

bool discovery_table_hold_answer(discovery_table *discoveries, discovery_entry *entry,
                                 const exchange *pair, const traced_message *response)
{
    first_lookup *first = &entry->first;
    uint64_t delay = response->when.time - first->began.time;
    uint64_t frames = response->when.frame - first->began.frame;
    bool is_plain = pair->result == RESPONSE_RECORDS || pair->result == RESPONSE_NO_DATA ||
                    pair->result == RESPONSE_NO_NAME;
    if (entry->state != NULL || first->answer != NULL || !is_plain || delay > SLOW_LOOKUPS ||
        frames > UINT32_MAX || !address_equal(&first->server, &response->tuple->source)) {
        return false;
    }
    g_autofree uint8_t *room = response->answer == NULL ? g_malloc(response->message->end) : NULL;
    bare_answer answer =
        response->answer != NULL ? *response->answer : answer_strip(response->message, room);
    first->answer = answer.bytes != NULL
                        ? kept_answers_hold(&discoveries->answers, discoveries->index.list, &answer)
                        : NULL;
    first->ttl = answer.ttl;
    if (first->answer == NULL) {
        return false;
    }
    first->answer_delay = (uint32_t)delay;
    first->answer_frames = (uint32_t)frames;
    clients_note_answer(&discoveries->index, entry);
    return true;
}

static void enqueue(discovery_table *discoveries, discovery_entry *entry, phase next, uint64_t time)
{
    TAILQ_REMOVE(&discoveries->queues[entry->phase], entry, age);
    TAILQ_INSERT_TAIL(&discoveries->queues[next], entry, age);
    entry->phase = (uint8_t)next;
    entry->since = time;
    if (entry->state != NULL) {
        measure(discoveries, entry->state);
    }
}

static void report_oldest_held_login(discovery_table *discoveries)
{
    GPtrArray *login = g_queue_pop_head(&discoveries->held_logins);
    remedies_revise(login, &discoveries->shown);
    discoveries->config.take_login(login, discoveries->config.context);
}

static void take_login(discovery_table *discoveries, discovery_entry *entry)
{
    if (entry->state == NULL || entry->state->login->len == 0) {
        return;
    }
    GPtrArray *login = entry->state->login;
    entry->state->login = login_new();
    if (!discoveries->config.tells_all) {
        login_forget_principals(login);
    }
    if (discoveries->config.reads_files && remedies_may_change(login)) {
        g_queue_push_tail(&discoveries->held_logins, login);
    } else {
        discoveries->config.take_login(login, discoveries->config.context);
    }
    /* Only a host's latest reply is known, and it must be near in time to count. */
    for (const GPtrArray *oldest;
         (oldest = g_queue_peek_head(&discoveries->held_logins)) != NULL &&
         (discoveries->held_logins.length > LIMIT_HELD_LOGINS ||
          time_since(login_last(oldest)->start, entry->since) > LIMIT_ANSWER_WAIT / 2);) {
        report_oldest_held_login(discoveries);
    }
}

void discovery_table_forget(discovery_table *discoveries, discovery_entry *entry)
{
    take_login(discoveries, entry);
    clients_remove(&discoveries->index, entry);
    TAILQ_REMOVE(&discoveries->queues[entry->phase], entry, age);
    byte_store_release(&discoveries->answers, entry->first.answer);
    if (entry->state != NULL) {
        discoveries->memory -= entry->state->memory;
        discovery_clear(&entry->state->disc);
        g_ptr_array_unref(entry->state->login);
        g_free(entry->state);
    }
    discoveries->memory -= sizeof *entry;
    discoveries->last_named = discoveries->last_named != entry ? discoveries->last_named : NULL;
    entry->serial = 0;
    pool_give(&discoveries->discoveries, entry);
}

/* A check for the primary KDC is no discovery, unless it met trouble and there is no request to add
 * that to. */
void discovery_table_conclude(discovery_table *discoveries, discovery_entry *entry, ending cause,
                              uint64_t now)
{
    if (entry_is_idle(entry) && discoveries->config.counts_idle) {
        discoveries->result.idle++;
        return;
    }
    if (entry->status != ENTRY_LATEST && (cause == ENDED_BY_SILENCE || cause == ENDED_BY_CAPTURE)) {
        cause = ENDED_BY_LOOKUP;
    }
    discovery *disc = discovery_table_expand(discoveries, entry);
    /* Time in which nothing was captured shows no silence. */
    uint64_t hole =
        blind_spots_next_hole(matcher_blind_spots(discoveries->config.pairs), disc->last);
    if (hole < now) {
        now = hole;
        cause = cause == ENDED_BY_SILENCE ? ENDED_BY_CAPTURE : cause;
    }
    evidence_add_reply(&discoveries->shown, disc);
    const circumstances judged = {cause, MAX(now, disc->last), &discoveries->shown,
                                  matcher_blind_spots(discoveries->config.pairs),
                                  discoveries->config.counts_idle && entry->state->login->len == 0};
    if (disc->locates != LOCATE_BY_URI) {
        bool is_login = verdict_has_login(disc) || verdict_lacks_srv_records(disc, judged);
        discoveries->result.requests_without_lookup += is_login;
        discoveries->last_named = cause == ENDED_BY_REPLY ? entry : discoveries->last_named;
        if (!is_login || !discoveries->config.tells_all) {
            return;
        }
    }
    g_autoptr(discovery_result) request = verdict_reach(disc, judged);
    if (request == NULL) {
        return;
    }
    if (progress_is_check(disc)) {
        discoveries->result.checks++;
        bool is_left_out = disc->began == BEGAN_AFTER_NAMED_KDC &&
                           !discoveries->config.tells_all; /* like its login */
        if (login_add_check(entry->state->login, request) || !result_has_trouble(request) ||
            is_left_out) {
            return;
        }
    }
    request->first_frame = entry->first.began.frame;
    if (entry->state->login->len > 0) {
        const recent_reply *change = evidence_find_reply(&discoveries->shown, &disc->client,
                                                         ANY_PASSWORD_SERVER, disc->start);
        if (!login_goes_on_with(entry->state->login, request, change != NULL ? change->time : 0)) {
            take_login(discoveries, entry);
        }
    }
    g_ptr_array_add(entry->state->login, g_steal_pointer(&request));
}

/* True while the client may use the targets of its answer without a new lookup. */
static bool has_live_answer(const discovery_entry *entry, uint64_t now)
{
    if (entry->state == NULL) {
        return now < entry_last_time(entry) + entry->first.ttl * SECOND;
    }
    return length_of(entry->state->disc.targets) > 0 && now < entry->state->disc.expires;
}

static void keep(discovery_table *discoveries, discovery_entry *entry, uint64_t now)
{
    take_login(discoveries, entry);
    if (has_live_answer(entry, now)) {
        enqueue(discoveries, entry, PHASE_KEPT, now);
    } else {
        discovery_table_forget(discoveries, entry);
    }
}

dns_question question_of(const char *text, uridoa_name *name)
{
    uridoa_error error;
    uridoa_name_parse(name, text, strlen(text), NULL, &error);
    return (dns_question){name, hash_bytes(name->wire, name->length), URIDOA_TYPE_URI};
}

/* The client's next request begins with the name that this one began with. */
static void return_to_first_name(discovery_table *discoveries, discovery_entry *entry)
{
    discovery *disc = &entry->state->disc;
    uridoa_name name;
    dns_question asked = question_of(disc->name, &name);
    g_free(disc->asked);
    disc->asked = g_strdup(disc->name);
    if (clients_find(&discoveries->index, &disc->client, &asked) == NULL) {
        clients_update(&discoveries->index, entry);
    }
}

static void end(discovery_table *discoveries, discovery_entry *entry, ending cause, uint64_t now)
{
    discovery_table_conclude(discoveries, entry, cause, now);
    if (entry->status != ENTRY_LATEST || cause == ENDED_BY_CAPTURE || cause == ENDED_BY_LIMIT) {
        discovery_table_forget(discoveries, entry);
        return;
    }
    if (entry->state != NULL) {
        return_to_first_name(discoveries, entry);
    }
    if (cause == ENDED_BY_REPLY) {
        clients_note_reply(entry);
    }
    if (entry->state != NULL && login_waits_for_user(entry->state->login)) {
        enqueue(discoveries, entry, PHASE_PROMPTING, now);
    } else if (cause == ENDED_BY_REPLY) {
        enqueue(discoveries, entry, PHASE_LINGERING, now);
    } else {
        keep(discoveries, entry, now);
    }
}

static void let_go(discovery_table *discoveries, discovery_entry *entry, ending cause, uint64_t now)
{
    if (entry_is_active(entry)) {
        end(discoveries, entry, cause, now);
    } else if (cause == ENDED_BY_SILENCE && entry->phase != PHASE_KEPT) {
        keep(discoveries, entry, now);
    } else {
        discovery_table_forget(discoveries, entry);
    }
}

/* The order in which the queues give way. Discoveries that have ended go first. */
static const phase first_to_go[PHASE_COUNT] = {PHASE_KEPT,    PHASE_LINGERING, PHASE_PROMPTING,
                                               PHASE_CLOSING, PHASE_SPARED,    PHASE_OPEN};

void discovery_table_advance(discovery_table *discoveries, uint64_t time)
{
    for (phase each = 0; each < PHASE_COUNT; each++) {
        for (discovery_entry *oldest; (oldest = TAILQ_FIRST(&discoveries->queues[each])) != NULL;) {
            /* Where time leaps back, another capture begins, and the first has ended. */
            bool leaps_back = time_since(time, oldest->since) > LIMIT_DISCOVERY_WAIT;
            if (!leaps_back && time_since(oldest->since, time) <= waits[each]) {
                break;
            }
            let_go(discoveries, oldest, leaps_back ? ENDED_BY_CAPTURE : ENDED_BY_SILENCE, time);
        }
    }
}

static void preview(discovery_table *discoveries, discovery_entry *entry, uint64_t time)
{
    discovery_table_expand(discoveries, entry);
    discovery_entry copy = *entry;
    discovery_state state = *entry->state;
    copy.state = &state;
    state.login = login_new();
    for (guint at = 0; at < entry->state->login->len; at++) {
        g_ptr_array_add(state.login, result_copy(entry->state->login->pdata[at]));
    }
    if (entry_is_active(entry)) {
        discovery_table_conclude(discoveries, &copy, ENDED_BY_CAPTURE, time);
    }
    take_login(discoveries, &copy);
    g_ptr_array_unref(state.login);
}

void discovery_table_preview(discovery_table *discoveries, uint64_t time)
{
    tracer_result result = discoveries->result;
    for (size_t at = 0; at < PHASE_COUNT; at++) {
        for (discovery_entry *entry = TAILQ_FIRST(&discoveries->queues[first_to_go[at]]);
             entry != NULL; entry = TAILQ_NEXT(entry, age)) {
            preview(discoveries, entry, time);
        }
    }
    discoveries->result = result;
}

void discovery_table_finish(discovery_table *discoveries, uint64_t time)
{
    discovery_table_advance(discoveries, time);
    for (size_t at = 0; at < PHASE_COUNT; at++) {
        discovery_entry *next = TAILQ_FIRST(&discoveries->queues[first_to_go[at]]);
        for (discovery_entry *entry; (entry = next) != NULL;) {
            next = TAILQ_NEXT(entry, age);
            if (entry_is_active(entry)) {
                discovery_table_conclude(discoveries, entry, ENDED_BY_CAPTURE, time);
            }
            /* A compact discovery has no memory but that of the stores. */
            if (entry->state != NULL) {
                discovery_table_forget(discoveries, entry);
            }
        }
    }
    while (discoveries->held_logins.length > 0) {
        report_oldest_held_login(discoveries);
    }
    discoveries->result.dropped +=
        discoveries->history.last_frame > discoveries->evicted_at ? discoveries->evicted : 0;
    discoveries->result.translations = expiring_map_crowded_out(discoveries->first_packets);
    discoveries->result.evidence =
        discoveries->shown.replies.forgotten + discoveries->shown.servers.forgotten;
    clients_clear(&discoveries->index);
    pool_clear(&discoveries->discoveries);
    byte_store_clear(&discoveries->answers);
    expiring_map_free(discoveries->first_packets);
    address_history_clear(&discoveries->history);
    recent_table_clear(&discoveries->host_lookups);
    evidence_clear(&discoveries->shown);
}

discovery_entry *discovery_table_add(discovery_table *discoveries, const address *client,
                                     link_sender sender, const dns_question *asked, stamp when,
                                     entry_status status)
{
    discovery_entry *entry = pool_take(&discoveries->discoveries);
    discoveries->begun += discoveries->begun < UINT32_MAX ? 1 : 2;
    *entry = (discovery_entry){.since = when.time,
                               .first = {.began = when,
                                         .link_address = sender.address,
                                         .direction = (uint8_t)sender.direction},
                               .serial = discoveries->begun,
                               .phase = PHASE_OPEN,
                               .status = (uint8_t)status};
    discoveries->memory += sizeof *entry;
    TAILQ_INSERT_TAIL(&discoveries->queues[PHASE_OPEN], entry, age);
    clients_add(&discoveries->index, entry, client, asked);
    return entry;
}

static bool expects_nothing(const discovery_entry *entry)
{
    const discovery *disc = &entry->state->disc;
    return progress_reply(disc) != NULL ||
           ((entry->status != ENTRY_LATEST || disc->began == BEGAN_WITH_KEPT_ANSWER ||
             progress_is_check(disc)) &&
            progress_shortest_wait(disc, disc->last) == UINT64_MAX && !progress_is_waiting(disc));
}

void discovery_table_displace(discovery_table *discoveries, discovery_entry *entry, uint64_t now)
{
    clients_update(&discoveries->index, entry);
    if (expects_nothing(entry)) {
        enqueue(discoveries, entry, PHASE_CLOSING, now);
    }
}

static void count_eviction(discovery_table *discoveries, const discovery_entry *entry, uint64_t now)
{
    if (entry->state != NULL && entry->state->disc.locates != LOCATE_BY_URI &&
        !discoveries->config.tells_all) {
        return;
    }
    if (!entry_is_active(entry) ||
        (entry_is_idle(entry) && time_since(entry->since, now) > LIMIT_IDLE_WAIT)) {
        discoveries->evicted_at =
            discoveries->evicted++ == 0 ? discoveries->history.last_frame : discoveries->evicted_at;
    } else {
        discoveries->result.dropped++;
    }
}

/* The discovery that is the least loss, or NULL. After kept answers, that is the oldest one without
 * an attempt, unless its client has had no time to make one. */
static discovery_entry *least_informative(discovery_table *discoveries, uint64_t now)
{
    discovery_entry *oldest = NULL;
    while ((oldest = TAILQ_FIRST(&discoveries->queues[PHASE_OPEN])) != NULL &&
           oldest->state != NULL &&
           discovery_last_step(&oldest->state->disc, STEP_CONNECTION) != NULL) {
        enqueue(discoveries, oldest, PHASE_SPARED, oldest->since);
    }
    if (TAILQ_EMPTY(&discoveries->queues[PHASE_KEPT]) && oldest != NULL &&
        time_since(oldest->since, now) > LIMIT_NEXT_REQUEST_WAIT) {
        return oldest;
    }
    for (size_t at = 0; at < PHASE_COUNT; at++) {
        if (!TAILQ_EMPTY(&discoveries->queues[first_to_go[at]])) {
            return TAILQ_FIRST(&discoveries->queues[first_to_go[at]]);
        }
    }
    return NULL;
}

static bool is_full(const discovery_table *discoveries)
{
    return discoveries->memory + discoveries->answers.memory + clients_memory(&discoveries->index) >
           discoveries->config.memory_limit;
}

static void make_room(discovery_table *discoveries, uint64_t now)
{
    for (discovery_entry *entry;
         is_full(discoveries) && (entry = least_informative(discoveries, now)) != NULL;) {
        count_eviction(discoveries, entry, now);
        let_go(discoveries, entry, ENDED_BY_LIMIT, now);
    }
}

void discovery_table_note_packet(const discovery_table *discoveries, const discovery_entry *entry,
                                 stamp when)
{
    const discovery_state *state = entry->state;
    if (discoveries->config.note_packet == NULL ||
        (state != NULL && state->disc.locates != LOCATE_BY_URI)) {
        return;
    }
    g_autoptr(discovery_result) so_far =
        state != NULL && entry_is_active(entry) && state->disc.steps->len > 0
            ? verdict_reach(&state->disc,
                            (circumstances){NOT_ENDED, MAX(when.time, state->disc.last),
                                            &discoveries->shown,
                                            matcher_blind_spots(discoveries->config.pairs), false})
            : NULL;
    packet_note note = {when, entry->first.began.frame, entry->first.began.frame, so_far};
    if (state != NULL && login_may_go_on(state->login, entry->first.began.time)) {
        note.login_frame = ((const discovery_result *)state->login->pdata[0])->first_frame;
    }
    discoveries->config.note_packet(&note, discoveries->config.context);
}

void discovery_table_update(discovery_table *discoveries, discovery_entry *entry,
                            const flow_tuple *tuple, stamp when)
{
    discovery_table_note_packet(discoveries, entry, when);
    if (discoveries->config.keep != NULL) {
        discoveries->config.keep(tuple, when, discoveries->config.context);
    }
    clients_update(&discoveries->index, entry);
    if (entry->status == ENTRY_TENTATIVE && entry->state->disc.steps->len > 0 &&
        step_is_port_check(discovery_own_last_step(&entry->state->disc))) {
        discovery_table_forget(discoveries, entry);
    } else if (entry->state != NULL && progress_is_over(&entry->state->disc)) {
        end(discoveries, entry, ENDED_BY_REPLY, when.time);
    } else {
        enqueue(discoveries, entry,
                entry->state != NULL && expects_nothing(entry) ? PHASE_CLOSING : PHASE_OPEN,
                entry_last_time(entry));
    }
    make_room(discoveries, when.time);
}
