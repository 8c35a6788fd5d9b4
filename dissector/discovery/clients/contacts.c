#include "discovery/clients/contacts.h"

#include "discovery/clients/beginnings.h"
#include "discovery/following/attempts.h"
#include "discovery/following/progress.h"
#include "discovery/protocols/kerberos.h"
#include "discovery/table/search.h"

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
    CLAIM_SAME_REQUEST, /* the packet repeats its request, which no KDC has answered yet */
} claim;

/* The rest of an ended discovery's connections is none of another's. */
static followed *find_continued(roster *all, const contact *seen, bool outbound, stamp when)
{
    search finder;
    tags_of_connection(&finder.wanted, seen, outbound);
    search_begin(&finder, all, outbound ? &seen->way.source : &seen->way.destination,
                 seen->kind == CONTACT_UNREACHABLE ? SEARCH_ALL : SEARCH_OPENED, when.time);
    for (followed *one; (one = search_next(&finder)) != NULL;) {
        discovery *open = &one->detail->open;
        if (time_since(open->last, when.time) <= LIMIT_DISCOVERY_WAIT &&
            attempts_continue(open, seen, outbound, when)) {
            return one;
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

static claim claim_of(const roster *all, const followed *one, const contact *seen,
                      bool is_other_request, uint64_t time)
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
    if (!followed_is_open(one) || is_other_request || (has_tried && progress_reply(open) != NULL) ||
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
                      : progress_pause(open, time) < NEXT_KDC_WAIT || progress_is_waiting(open);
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

typedef struct {
    followed *owner;
    claim strength;
} best_claim;

static void weigh_claim(const roster *all, followed *one, const contact *seen, uint64_t time,
                        best_claim *best)
{
    clients_catch_up(one);
    request_match match = kerberos_request_match(&one->detail->open.request, seen);
    claim own = claim_of(all, one, seen, match == REQUEST_OTHER, time);
    own = match == REQUEST_SAME && followed_is_open(one) ? CLAIM_SAME_REQUEST
                                                         : MIN(own, best_claim_of(one));
    if (own > best->strength) {
        *best = (best_claim){one, own};
    }
}

static best_claim find_best_claim(roster *all, const contact *seen, search_scope scope,
                                  uint64_t time)
{
    best_claim best = {NULL, CLAIM_NONE};
    search finder;
    tags_of_attempt(&finder.wanted, seen, &all->history);
    search_begin(&finder, all, &seen->way.source, scope, time);
    for (followed *one; best.strength < CLAIM_READY && (one = search_next(&finder)) != NULL;) {
        weigh_claim(all, one, seen, time, &best);
    }
    followed *elsewhere[CLIENTS_BY_TARGET_MOST];
    size_t count = clients_find_by_target(&all->index, seen, time, elsewhere);
    for (size_t at = 0; at < count; at++) {
        weigh_claim(all, elsewhere[at], seen, time, &best);
    }
    if (best.strength < CLAIM_READY) {
        search_give_up(&finder);
    }
    return best;
}

static void mark_overlap(roster *all, followed *one, uint64_t time)
{
    const discovery *open = &one->detail->open;
    uridoa_name name;
    dns_question asked = question_of(open->name, &name);
    search finder;
    tags_of_question(&finder.wanted, &asked);
    search_begin(&finder, all, &open->client, SEARCH_ALL, time);
    for (followed *other; (other = search_next(&finder)) != NULL;) {
        other->detail->overlaps |= followed_is_open(other) &&
                                   other->standing != STANDING_SUPERSEDED &&
                                   strcmp(other->detail->open.name, open->name) == 0;
    }
}

/* A discovery without lookups of its own has its KDC's address from the client's last lookup. */
static void note_host_lookup(discovery *open, const host_lookup *last, uint64_t time)
{
    const host_lookup *known = &open->before_attempt;
    if (last != NULL && open->seeks != SOUGHT_BY_URI &&
        discovery_last_step(open, STEP_SRV) == NULL &&
        time_since(last->answered, time) < SILENCE_LEAST &&
        time_since(last->asked.time, last->answered) >
            time_since(known->asked.time, known->answered)) {
        open->before_attempt = *last;
    }
}

static followed *begin_attempt(roster *all, const contact *seen, search_scope scope, stamp when)
{
    best_claim found = find_best_claim(all, seen, scope, when.time);
    followed *best = found.owner;
    if (best == NULL && !attempts_may_be_on_kdc(seen)) {
        return NULL;
    }
    if (best == NULL) {
        best = beginning_without_lookup(all, seen, when);
    } else if (best->standing == STANDING_CONCURRENT && found.strength != CLAIM_SAME_REQUEST) {
        mark_overlap(all, best, when.time);
    } else if (found.strength == CLAIM_KEPT_ANSWER) {
        best = beginning_with_kept_answer(all, best, when);
    }
    clients_add_address(&all->index, best, &seen->way.source);
    note_host_lookup(&best->detail->open, host_lookups_find(&all->host_lookups, &seen->way.source),
                     when.time);
    const step *begun = attempts_begin(&best->detail->open, seen, &all->history, when);
    /* The answer that tied this address to a name may have been forgotten. */
    if (begun != NULL && begun->attempt.presumed && address_history_has_gaps(&all->history)) {
        all->result.dropped += !best->detail->open.overflowed;
        best->detail->open.overflowed = true;
    }
    bool is_on_target =
        begun != NULL && step_is_for_target(begun) && best->detail->open.seeks == SOUGHT_BY_URI;
    all->result.attempts += is_on_target;
    if (all->plan.note_attempt != NULL && is_on_target) {
        const target *chosen = target_at(&best->detail->open, begun->attempt.target);
        all->plan.note_attempt(&(attempt_start){when.frame, chosen->frame, chosen->rdata,
                                                host_at(&best->detail->open, chosen->host)->name,
                                                chosen->priority, begun->attempt.presumed},
                               all->plan.context);
    }
    return best;
}

static void note_other_request(roster *all, const contact *seen, uint64_t time)
{
    search finder;
    tags_of_kerberos(&finder.wanted);
    search_begin(&finder, all, &seen->way.source, SEARCH_OPENED, time);
    for (followed *one; (one = search_next(&finder)) != NULL;) {
        if (one->detail->open.kerberos) {
            attempts_note_other_request(&one->detail->open, seen, time);
        }
    }
}

void contacts_take(roster *all, const contact *seen, bool on_dns_port, stamp when)
{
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
        one = begin_attempt(all, seen, on_dns_port ? SEARCH_OPENED : SEARCH_ALL, when);
    }
    if (one != NULL && one->detail->open.seeks == SOUGHT_NOWHERE && kerberos_is_request(seen)) {
        note_other_request(all, seen, when.time);
    }
    if (one != NULL && followed_is_open(one)) {
        beginning_confirm(all, one, when.time);
        roster_update(all, one, seen->kind == CONTACT_PACKET ? &seen->way : NULL, when);
    } else if (one != NULL) {
        roster_note_packet(all, one, when);
    }
}
