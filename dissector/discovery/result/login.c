#include "discovery/result/login.h"

#include "base/bounds.h"
#include "discovery/following/timers.h"
#include "discovery/protocols/kerberos.h"

GPtrArray *login_new(void)
{
    return g_ptr_array_new_with_free_func((GDestroyNotify)result_free);
}

static bool follows_within(const discovery_result *before, uint64_t time, uint64_t wait)
{
    return time >= before->start && time <= before->start + before->duration + wait;
}

static bool has_error(const discovery_result *request, uint32_t code)
{
    return request->reply.kind == REPLY_ERROR && request->reply.error_code == code;
}

/* How many tickets have followed a reply that the password has expired; -1 without such a reply.
 * The first is only for changing the password. */
static int tickets_after_expiry(const GPtrArray *login)
{
    int count = -1;
    for (guint at = 0; at < login->len; at++) {
        const discovery_result *request = login->pdata[at];
        if (has_error(request, KDC_ERR_KEY_EXPIRED)) {
            count = 0;
        }
        count += count >= 0 && request->reply.kind == REPLY_TICKET;
    }
    return count;
}

bool login_waits_for_user(const GPtrArray *login)
{
    return login->len > 0 &&
           (reply_asks_again(login_last(login)->reply) ||
            (login_last(login)->reply.kind == REPLY_TICKET && tickets_after_expiry(login) == 1));
}

/* A request that cannot be read counts as the same user's. */
static bool is_other_users(const GPtrArray *login, const discovery_result *next)
{
    for (guint at = 0; next->principal != NULL && !next->is_for_service && at < login->len; at++) {
        const discovery_result *request = login->pdata[at];
        /* A referral to another realm keeps the name before the @. */
        if (request->principal != NULL &&
            (request->is_for_service || strncmp(request->principal, next->principal,
                                                strcspn(next->principal, "@") + 1) != 0)) {
            return true;
        }
    }
    return false;
}

bool login_goes_on_with(const GPtrArray *login, const discovery_result *next,
                        uint64_t password_changed)
{
    const discovery_result *last = login_last(login);
    if (!result_is_of_kerberos(last) || last->without_uri != next->without_uri || last->overlaps ||
        next->overlaps || is_other_users(login, next) || login->len == LIMIT_LOGIN_REQUESTS) {
        return false;
    }
    if (last->reply.kind == REPLY_TICKET) {
        return login_waits_for_user(login) && password_changed > last->start;
    }
    /* The user may be typing the password. If the KDC asks for it twice, that was another login. */
    if (reply_asks_again(last->reply)) {
        return follows_within(last, next->start, LIMIT_DISCOVERY_WAIT) &&
               !(has_error(last, KDC_ERR_PREAUTH_REQUIRED) &&
                 has_error(next, KDC_ERR_PREAUTH_REQUIRED));
    }
    /* A refusal ends a login, unless it is only repeated, or the client goes on at once: with a
     * corrected clock or salt, at the primary KDC, with a service's canonical name, or to change
     * its password. */
    if (result_is_refused(last) && !has_error(next, last->reply.error_code)) {
        return follows_within(last, next->start, AT_ONCE);
    }
    /* A success must not hide a failure. */
    return follows_within(last, next->start, NEXT_REQUEST_WAIT) &&
           (last->verdict != VERDICT_FAILED || next->verdict == VERDICT_FAILED);
}

bool login_may_go_on(const GPtrArray *login, uint64_t time)
{
    const discovery_result *last = login_last(login);
    if (last == NULL) {
        return false;
    }
    /* A client that found its KDC by SRV records checks at once whether that was the primary. */
    bool checks = false;
    for (guint at = 0; at < last->steps->len; at++) {
        checks |= result_step_at(last, at)->kind == STEP_SRV && follows_within(last, time, AT_ONCE);
    }
    return checks ||
           login_goes_on_with(login, &(discovery_result){.verdict = last->verdict, .start = time},
                              UINT64_MAX);
}

/* After a reply that is too big for UDP, MIT's client never returns to it. */
bool login_needs_tcp(const GPtrArray *login, uint64_t time)
{
    bool too_big = false;
    for (guint at = 0; at < login->len; at++) {
        too_big |= has_error(login->pdata[at], KRB_ERR_RESPONSE_TOO_BIG);
    }
    return too_big && reply_asks_again(login_last(login)->reply) &&
           follows_within(login_last(login), time, LIMIT_DISCOVERY_WAIT);
}

static bool is_troubled(const discovery_result *whole, const result_step *step)
{
    (void)whole;
    return outcome_is_bad(step->outcome) || step->duration >= NOTICEABLE_STEP;
}

static void append_result(discovery_result *whole, const discovery_result *part,
                          bool (*wanted)(const discovery_result *whole, const result_step *step))
{
    for (guint at = 0; at < part->steps->len; at++) {
        result_step step = *result_step_at(part, at);
        if (wanted(whole, &step)) {
            step.offset += part->start - whole->start;
            step.text = g_strdup(step.text);
            g_array_append_val(whole->steps, step);
        }
    }
    for (guint at = 0; at < part->findings->len; at++) {
        result_add_finding(whole, result_finding_at(part, at));
    }
    whole->duration = MAX(whole->duration, part->start - whole->start + part->duration);
    whole->lost = MIN(whole->lost + part->lost, whole->duration);
}

bool login_add_check(GPtrArray *login, const discovery_result *check)
{
    discovery_result *last = login_last(login);
    if (last == NULL || !follows_within(last, check->start, LIMIT_NEXT_REQUEST_WAIT) ||
        last->steps->len > LIMIT_STEPS) {
        return false;
    }
    result_step summary = {.kind = STEP_SRV,
                           .outcome = STEP_ANSWERED,
                           .frame = result_step_at(check, 0)->frame,
                           .offset = check->start - last->start,
                           .duration = result_has_trouble(check) ? 0 : check->duration,
                           .text = g_strdup("asks DNS which KDC is the primary")};
    g_array_append_val(last->steps, summary);
    append_result(last, check, is_troubled);
    return true;
}

static bool adds_something(const discovery_result *whole, const result_step *step)
{
    for (guint at = 0;
         step->kind != STEP_CONNECTION && !is_troubled(whole, step) && at < whole->steps->len;
         at++) {
        if (strcmp(result_step_at(whole, at)->text, step->text) == 0) {
            return false;
        }
    }
    return true;
}

/* The request that says how a login ended: the last that failed or got a reply. But the ticket for
 * changing an expired password does not mend that refusal. */
static const discovery_result *deciding_request(const GPtrArray *login)
{
    const discovery_result *last = login_last(login);
    bool is_expired = last->verdict != VERDICT_FAILED && tickets_after_expiry(login) < 2;
    for (guint at = login->len; at-- > 0;) {
        const discovery_result *request = login->pdata[at];
        if (is_expired && has_error(request, KDC_ERR_KEY_EXPIRED)) {
            return request;
        }
        last = last->verdict == VERDICT_UNKNOWN && result_is_refused(request) ? request : last;
    }
    return last;
}

void login_forget_principals(GPtrArray *login)
{
    for (guint at = 0; at < login->len; at++) {
        discovery_result *request = login->pdata[at];
        g_clear_pointer(&request->principal, g_free);
        request->is_for_service = false;
    }
}

discovery_result *login_join(const GPtrArray *login)
{
    const discovery_result *last = deciding_request(login);
    discovery_result *whole = result_new();
    whole->verdict = last->verdict;
    whole->client = last->client;
    whole->name = g_strdup(last->name);
    whole->remark = g_strdup(last->remark);
    whole->principal = g_strdup(last->principal);
    whole->is_for_service = last->is_for_service;
    whole->start = ((const discovery_result *)login->pdata[0])->start;
    whole->reached = last->reached;
    whole->port = last->port;
    whole->transport = last->transport;
    whole->reply = last->reply;
    whole->without_uri = last->without_uri;
    whole->overlaps = last->overlaps;
    for (guint at = 0; at < login->len; at++) {
        const discovery_result *request = login->pdata[at];
        const discovery_result *before = login->pdata[at - (at > 0)];
        uint64_t pause = request->start - MIN(request->start, before->start + before->duration);
        if (pause >= NOTICEABLE_PAUSE) {
            result_step waiting = {.kind = STEP_CONNECTION,
                                   .outcome = STEP_UNKNOWN,
                                   .frame = result_step_at(request, 0)->frame,
                                   .offset = whole->duration,
                                   .duration = request->start - whole->start - whole->duration,
                                   .text = g_strdup("the client pauses")};
            g_array_append_val(whole->steps, waiting);
        }
        append_result(whole, request, adds_something);
    }
    return whole;
}
