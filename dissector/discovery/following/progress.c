#include "discovery/following/progress.h"

static bool repeats_wait(const discovery *open, const discovery_step *one)
{
    for (const discovery_step *other = step_at(open, 0); other < one; other++) {
        if (infer_duplicate_of(one, other) && connection_is_waiting(&other->attempt.link)) {
            return true;
        }
    }
    return false;
}

uint64_t progress_shortest_wait(const discovery *open, uint64_t now)
{
    uint64_t shortest = UINT64_MAX;
    for (size_t at = 0; at < open->steps->len; at++) {
        const discovery_step *one = step_at(open, at);
        if (one->kind == STEP_CONNECTION && connection_is_waiting(&one->attempt.link) &&
            !repeats_wait(open, one)) {
            shortest = MIN(shortest, time_since(one->start, now));
        }
    }
    return shortest;
}

/* Without a lookup or a request, one SYN may be any program's. */
static bool awaits_reply(const discovery *open, const discovery_step *one)
{
    return one->kind == STEP_CONNECTION && connection_is_waiting(&one->attempt.link) &&
           (open->began != BEGAN_WITH_KEPT_ANSWER || one->attempt.link.asked_at != 0 ||
            one->tries > 1);
}

static bool awaits_response(const discovery_step *one)
{
    return step_is_lookup(one) && !infer_response_arrived(one) &&
           (one->lookup.questions[0].state == QUESTION_WAITING ||
            one->lookup.questions[1].state == QUESTION_WAITING);
}

/* A client waits for each lookup before it goes on, so only the last one counts. */
bool progress_is_waiting(const discovery *open)
{
    for (size_t at = 0; at < open->steps->len; at++) {
        const discovery_step *one = step_at(open, at);
        if (awaits_reply(open, one) ||
            (awaits_response(one) && one == discovery_own_last_step(open))) {
            return true;
        }
    }
    return false;
}

static bool has_more_to_try(const discovery *open)
{
    size_t attempts = 0;
    for (size_t at = 0; at < open->steps->len; at++) {
        attempts += step_at(open, at)->kind == STEP_CONNECTION;
    }
    if (length_of(open->targets) > 0) {
        return attempts < open->targets->len && open->began != BEGAN_WITH_KEPT_ANSWER;
    }
    const discovery_step *last = discovery_last_step(open, STEP_SRV);
    return last == NULL || step_asks_for(last, TRANSPORT_UDP);
}

bool progress_is_under_way(const discovery *open, uint64_t now)
{
    uint64_t quiet = time_since(open->last, now);
    for (size_t at = 0; at < open->steps->len; at++) {
        const discovery_step *one = step_at(open, at);
        /* Nothing shows that a client has given up on a datagram, or on its SYN. */
        bool hangs = one->kind == STEP_CONNECTION && one->attempt.link.state == CONNECTION_ASKED;
        if (awaits_reply(open, one) && quiet < (hangs ? NEXT_TARGET_WAIT : FIRST_RETRY_WAIT)) {
            return true;
        }
    }
    return quiet < AT_ONCE && !progress_is_check(open) &&
           (progress_is_waiting(open) || has_more_to_try(open));
}

bool progress_is_check(const discovery *open)
{
    bool asks_for_primary = false;
    for (size_t at = 0; at < open->steps->len; at++) {
        const discovery_step *one = step_at(open, at);
        if ((step_is_for_target(one) && !step_is_port_check(one)) ||
            (one->kind == STEP_ADDRESS && open->began != BEGAN_AFTER_NAMED_KDC) ||
            (one->kind == STEP_SRV && !one->lookup.for_primary)) {
            return false;
        }
        asks_for_primary |= one->kind == STEP_SRV;
    }
    return asks_for_primary || open->began == BEGAN_AFTER_NAMED_KDC;
}

const discovery_step *progress_reply(const discovery *open)
{
    for (size_t at = open->steps->len; at-- > 0;) {
        if (step_at(open, at)->kind == STEP_CONNECTION &&
            step_at(open, at)->outcome == STEP_REPLIED) {
            return infer_client_left(open, step_at(open, at)) ? NULL : step_at(open, at);
        }
    }
    return NULL;
}

bool progress_is_over(const discovery *open)
{
    const discovery_step *reply = progress_reply(open);
    return reply != NULL && !(reply->attempt.link.speaks == SPEAKS_TLS && open->targets->len > 1);
}
