#include "discovery/following/progress.h"

static bool repeats_wait(const discovery *disc, const discovery_step *step)
{
    for (const discovery_step *other = step_at(disc, 0); other < step; other++) {
        if (infer_duplicate_of(step, other) && connection_is_waiting(&other->attempt.link)) {
            return true;
        }
    }
    return false;
}

uint64_t progress_shortest_wait(const discovery *disc, uint64_t now)
{
    uint64_t shortest = UINT64_MAX;
    for (size_t at = 0; at < disc->steps->len; at++) {
        const discovery_step *step = step_at(disc, at);
        if (step->kind == STEP_CONNECTION && connection_is_waiting(&step->attempt.link) &&
            !repeats_wait(disc, step)) {
            shortest = MIN(shortest, time_since(step->start, now));
        }
    }
    return shortest;
}

/* Without a lookup or a request, one SYN may be any program's. */
static bool awaits_reply(const discovery *disc, const discovery_step *step)
{
    return step->kind == STEP_CONNECTION && connection_is_waiting(&step->attempt.link) &&
           (disc->began != BEGAN_WITH_KEPT_ANSWER || step->attempt.link.asked_at != 0 ||
            step->tries > 1);
}

static bool awaits_response(const discovery_step *step)
{
    return step_is_lookup(step) && !infer_response_arrived(step) &&
           (step->lookup.questions[0].state == QUESTION_WAITING ||
            step->lookup.questions[1].state == QUESTION_WAITING);
}

/* A client waits for each lookup before it goes on, so only the last one counts. */
bool progress_is_waiting(const discovery *disc)
{
    for (size_t at = 0; at < disc->steps->len; at++) {
        const discovery_step *step = step_at(disc, at);
        if (awaits_reply(disc, step) ||
            (awaits_response(step) && step == discovery_own_last_step(disc))) {
            return true;
        }
    }
    return false;
}

static bool has_more_to_try(const discovery *disc)
{
    size_t attempts = 0;
    for (size_t at = 0; at < disc->steps->len; at++) {
        attempts += step_at(disc, at)->kind == STEP_CONNECTION;
    }
    if (length_of(disc->targets) > 0) {
        return attempts < disc->targets->len && disc->began != BEGAN_WITH_KEPT_ANSWER;
    }
    const discovery_step *last = discovery_last_step(disc, STEP_SRV);
    return last == NULL || step_asks_for(last, TRANSPORT_UDP);
}

bool progress_is_under_way(const discovery *disc, uint64_t now)
{
    uint64_t quiet = time_since(disc->last, now);
    for (size_t at = 0; at < disc->steps->len; at++) {
        const discovery_step *step = step_at(disc, at);
        /* Nothing shows that a client has given up on a datagram, or on its SYN. */
        bool hangs = step->kind == STEP_CONNECTION && step->attempt.link.state == CONNECTION_ASKED;
        if (awaits_reply(disc, step) && quiet < (hangs ? NEXT_TARGET_WAIT : FIRST_RETRY_WAIT)) {
            return true;
        }
    }
    return quiet < AT_ONCE && !progress_is_check(disc) &&
           (progress_is_waiting(disc) || has_more_to_try(disc));
}

bool progress_is_check(const discovery *disc)
{
    bool asks_for_primary = false;
    for (size_t at = 0; at < disc->steps->len; at++) {
        const discovery_step *step = step_at(disc, at);
        if ((step_is_for_target(step) && !step_is_port_check(step)) ||
            (step->kind == STEP_ADDRESS && disc->began != BEGAN_AFTER_NAMED_KDC) ||
            (step->kind == STEP_SRV && !step->lookup.for_primary)) {
            return false;
        }
        asks_for_primary |= step->kind == STEP_SRV;
    }
    return asks_for_primary || disc->began == BEGAN_AFTER_NAMED_KDC;
}

const discovery_step *progress_reply(const discovery *disc)
{
    for (size_t at = disc->steps->len; at-- > 0;) {
        if (step_at(disc, at)->kind == STEP_CONNECTION &&
            step_at(disc, at)->outcome == STEP_REPLIED) {
            return infer_client_left(disc, step_at(disc, at)) ? NULL : step_at(disc, at);
        }
    }
    return NULL;
}

bool progress_is_over(const discovery *disc)
{
    const discovery_step *reply = progress_reply(disc);
    return reply != NULL && !(reply->attempt.link.speaks == SPEAKS_TLS && disc->targets->len > 1);
}
