#include "discovery/clients/contacts.h"

#include "discovery/clients/beginnings.h"
#include "discovery/following/attempts.h"
#include "discovery/following/progress.h"
#include "discovery/watching/kerberos.h"

/* How good a discovery's claim to a new attempt is. They are compared, and the later wins. */
typedef enum {
    CLAIM_NONE,
    CLAIM_PRESUMED_BUSY,
    CLAIM_PRESUMED,
    CLAIM_KEPT_ANSWER, /* the attempt begins a discovery of its own */
    CLAIM_CHECK,       /* it has seemed to be only a check for the primary */
    CLAIM_TENTATIVE,
    CLAIM_UNLISTED, /* its client is in the middle of trying KDCs that no answer gave */
    CLAIM_BUSY,     /* it has tried that place, or still waits on another */
    CLAIM_READY,
} claim;

/* The rest of an ended discovery's connections is none of another's. */
static followed *find_continued(roster *all, const contact *seen, bool outbound, stamp when)
{
    followed *latest[LIMIT_CLIENT_DISCOVERIES];
    size_t count = roster_latest(all, outbound ? &seen->way.source : &seen->way.destination, 0,
                                 when.time, latest);
    for (size_t at = 0; at < count; at++) {
        discovery *open = &latest[at]->detail->open;
        if (time_since(open->last, when.time) <= LIMIT_DISCOVERY_WAIT &&
            attempts_continue(open, seen, outbound, when)) {
            return latest[at];
        }
    }
    return NULL;
}

/* Only Kerberos begins with a datagram each time. Any other is likely part of a long exchange. */
static bool may_use_answer_again(const followed *one, const contact *seen, uint64_t time)
{
    bool opens = seen->way.transport == TRANSPORT_TCP ? (seen->tcp_flags & TCP_SYN) != 0
                                                      : one->detail->open.kerberos;
    return seen->kind == CONTACT_PACKET && opens && one->standing == STANDING_LATEST &&
           length_of(one->detail->open.targets) > 0 && time < one->detail->open.expires &&
           seen->way.destination_port != PORT_DNS &&
           !port_is_of_the_web(seen->way.destination_port);
}

static claim claim_of(const roster *all, const followed *one, const contact *seen, uint64_t time)
{
    const discovery *open = &one->detail->open;
    target_fit fit = one->standing != STANDING_SUPERSEDED
                         ? attempts_fit(open, seen, &all->history, time)
                         : FIT_NONE;
    /* After its check for the primary, the client goes back to the KDCs that it had. */
    if (fit == FIT_NONE ||
        (address_equal(&open->named_kdc, &seen->way.destination) && progress_is_check(open))) {
        return CLAIM_NONE;
    }
    uint64_t quiet = time_since(open->last, time);
    bool has_tried = attempts_have_tried(open, seen);
    bool has_given_up = has_tried && open->kerberos &&
                        quiet >= (progress_is_waiting(open) ? NEXT_TARGET_WAIT : SILENCE_LEAST);
    bool may_begin_again = fit == FIT_KNOWN && may_use_answer_again(one, seen, time);
    if (!followed_is_open(one) || (has_tried && progress_reply(open) != NULL) ||
        (has_given_up && may_begin_again)) {
        return may_begin_again ? CLAIM_KEPT_ANSWER : CLAIM_NONE;
    }
    bool is_ready = !has_tried && progress_is_ready(open, time);
    if (one->standing == STANDING_CONCURRENT && (!is_ready || quiet > NEXT_TARGET_WAIT)) {
        return CLAIM_NONE;
    }
    /* A client without a lookup makes each request anew, unless it is still trying. */
    if (fit == FIT_UNLISTED || (open->seeks == SOUGHT_NOWHERE && has_tried)) {
        bool is_trying =
            has_tried ? progress_is_waiting(open) && quiet < NEXT_TARGET_WAIT
                      : progress_pause(open, time) < 2 * SILENCE_LEAST || progress_is_waiting(open);
        return is_trying && progress_is_ready(open, time) ? CLAIM_UNLISTED : CLAIM_NONE;
    }
    if (fit == FIT_PRESUMED) {
        return is_ready ? CLAIM_PRESUMED : CLAIM_PRESUMED_BUSY;
    }
    return is_ready ? CLAIM_READY : CLAIM_BUSY;
}

static claim best_claim_of(const followed *one)
{
    const discovery *open = &one->detail->open;
    if (one->standing == STANDING_TENTATIVE) {
        return CLAIM_TENTATIVE;
    }
    return open->began == BEGAN_AFTER_NAMED_KDC && progress_is_check(open) ? CLAIM_CHECK
                                                                           : CLAIM_READY;
}

static void mark_overlap(followed *one, followed **others, size_t count)
{
    for (size_t at = 0; at < count; at++) {
        others[at]->detail->overlaps |=
            followed_is_open(others[at]) && others[at]->standing != STANDING_SUPERSEDED &&
            strcmp(others[at]->detail->open.name, one->detail->open.name) == 0;
    }
}

static followed *begin_attempt(roster *all, const contact *seen, stamp when)
{
    followed *candidates[LIMIT_CLIENT_DISCOVERIES + CLIENTS_BY_TARGET_MOST];
    size_t count = roster_latest(all, &seen->way.source, 0, when.time, candidates);
    count += clients_find_by_target(&all->index, seen, when.time, candidates + count);
    followed *best = NULL;
    claim best_claim = CLAIM_NONE;
    for (size_t at = 0; at < count; at++) {
        claim own = claim_of(all, candidates[at], seen, when.time);
        own = MIN(own, best_claim_of(candidates[at]));
        if (own > best_claim) {
            best = candidates[at];
            best_claim = own;
        }
    }
    if (best == NULL && !attempts_may_be_on_kdc(seen)) {
        return NULL;
    }
    if (best == NULL) {
        best = beginning_without_lookup(all, seen, when);
    } else if (best->standing == STANDING_CONCURRENT) {
        mark_overlap(best, candidates, count);
    } else if (best_claim == CLAIM_KEPT_ANSWER) {
        best = beginning_with_kept_answer(all, best, when);
    }
    clients_add_address(&all->index, best, &seen->way.source);
    const step *begun = attempts_begin(&best->detail->open, seen, &all->history, when);
    /* The answer that tied this address to a name may have been forgotten. */
    if (begun != NULL && begun->attempt.presumed && address_history_has_gaps(&all->history)) {
        all->result.dropped += !best->detail->open.overflowed;
        best->detail->open.overflowed = true;
    }
    if (all->plan.note_attempt != NULL && begun != NULL && step_is_for_target(begun) &&
        best->detail->open.seeks == SOUGHT_BY_URI) {
        const target *chosen = target_at(&best->detail->open, begun->attempt.target);
        all->plan.note_attempt(&(attempt_start){when.frame, chosen->frame, chosen->rdata,
                                                host_at(&best->detail->open, chosen->host)->name,
                                                chosen->priority, begun->attempt.presumed},
                               all->plan.context);
    }
    return best;
}

void contacts_take(roster *all, const contact *seen, bool on_dns_port, stamp when)
{
    if (!on_dns_port && attempts_may_begin(seen)) {
        followed *opened[LIMIT_CLIENT_DISCOVERIES];
        roster_latest(all, &seen->way.source, CONCERNS_ANY | CONCERNS_UNANSWERED, when.time,
                      opened);
    }
    followed *one =
        seen->kind != CONTACT_UNREACHABLE ? find_continued(all, seen, false, when) : NULL;
    one = one != NULL ? one : find_continued(all, seen, true, when);
    bool is_copy = seen->kind == CONTACT_PACKET && attempts_may_begin(seen) &&
                   (one == NULL || port_is_of_kerberos(seen->way.destination_port)) &&
                   translation_is_copy(all->first_packets, &seen->way, seen->sender,
                                       seen->way.transport == TRANSPORT_TCP
                                           ? seen->sequence
                                           : seen->length << 16 | seen->way.source_port,
                                       when.time);
    if (one == NULL && !is_copy && attempts_may_begin(seen)) {
        one = begin_attempt(all, seen, when);
    }
    if (one != NULL && one->detail->open.seeks == SOUGHT_NOWHERE && kerberos_is_request(seen)) {
        followed *latest[LIMIT_CLIENT_DISCOVERIES];
        for (size_t left = roster_latest(all, &seen->way.source, 0, when.time, latest);
             left-- > 0;) {
            attempts_note_other_request(&latest[left]->detail->open, seen, when.time);
        }
    }
    if (one != NULL && followed_is_open(one)) {
        beginning_confirm(all, one, when.time);
        roster_update(all, one, seen->kind == CONTACT_PACKET ? &seen->way : NULL, when);
    } else if (one != NULL) {
        roster_note_packet(all, one, when);
    }
}
