/* What the steps of a discovery imply, but do not show. A step holds only what was seen. Nothing
 * here changes a step, so each answer may change when a later packet comes. */
#ifndef DISCOVERY_FOLLOWING_INFERENCES_H
#define DISCOVERY_FOLLOWING_INFERENCES_H

#include "discovery/following/discovery.h"

/* A client waits for each lookup. So if it went on, it had a response, even if the capture has
 * none. The sequel that shows this is the discovery's next step, a query for an address at once, a
 * Kerberos request, or an attempt on the host that was looked up. A query whose response cannot be
 * paired counts too. */
static inline bool infer_response_arrived(const discovery_step *lookup)
{
    return lookup->lookup.has_sequel;
}

/* A client that tries another target after a reply was not served by that reply. This happens with
 * a KDC's proxy, whose errors are encrypted. */
static inline bool infer_client_left(const discovery *disc, const discovery_step *attempt)
{
    bool went_on = false;
    for (const discovery_step *later = attempt + 1; later < step_at(disc, disc->steps->len);
         later++) {
        went_on |= step_is_for_target(later) && later->frame > attempt->attempt.last_frame;
    }
    return went_on && attempt->kind == STEP_CONNECTION &&
           attempt->attempt.link.state == CONNECTION_REPLIED;
}

/* A connection may be another program's if the capture lacks its SYN. So may an attempt on a KDC
 * that the client's answer, which came later, did not list. */
static inline bool infer_other_program(const discovery *disc, const discovery_step *attempt)
{
    const discovery_target *tried = target_at(disc, attempt->attempt.target);
    return attempt->attempt.joined || (tried->source == TARGET_UNLISTED && tried->transports == 0);
}

/* A client sends its request over one connection to each place. So a connection without a request
 * is another program's, if `other` is the client's. */
static inline bool infer_duplicate_of(const discovery_step *attempt, const discovery_step *other)
{
    return attempt->attempt.link.asked_at == 0 && other->kind == STEP_CONNECTION &&
           step_is_to(other, &attempt->peer, attempt->attempt.port, attempt->attempt.transport);
}

/* For a lookup of addresses: "A" or "AAAA" if only that query of the two got no answer; else NULL.
 */
static inline const char *step_unanswered_half(const discovery_step *step)
{
    const step_question *both = step->lookup.questions;
    if (step->kind != STEP_ADDRESS || both[0].state == both[1].state ||
        infer_response_arrived(step) || both[0].state == QUESTION_UNASKED ||
        both[1].state == QUESTION_UNASKED) {
        return NULL;
    }
    return both[IP_VERSION_4].state == QUESTION_WAITING ? "A" : "AAAA";
}

#endif
