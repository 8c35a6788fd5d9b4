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
static discovery_entry *find_continued(discovery_table *all, const contact *seen, bool outbound,
                                       stamp when)
{
    search finder;
    tags_of_connection(&finder.wanted, seen, outbound);
    search_begin(&finder, all, outbound ? &seen->way.source : &seen->way.destination,
                 seen->kind == CONTACT_UNREACHABLE ? SEARCH_ALL : SEARCH_OPENED, when.time);
    for (discovery_entry *one; (one = search_next(&finder)) != NULL;) {
        discovery *open = &one->state->disc;
        if (time_since(open->last, when.time) <= LIMIT_DISCOVERY_WAIT &&
            attempts_continue(open, seen, outbound, when)) {
            return one;
        }
    }
    return NULL;
}

/* Only Kerberos begins with a datagram each time. Any other is likely part of a long exchange. */
static bool may_use_answer_again(const discovery_entry *one, const contact *seen, uint64_t time)
{
    bool opens = seen->way.transport == TRANSPORT_TCP ? (seen->tcp_flags & TCP_SYN) != 0
                                                      : one->state->disc.kerberos;
    return seen->kind == CONTACT_PACKET && opens && one->status == ENTRY_LATEST &&
           length_of(one->state->disc.targets) > 0 && time < one->state->disc.expires &&
           seen->way.destination_port != PORT_DNS &&
           !port_is_of_the_web(seen->way.destination_port);
}

static claim claim_of(const discovery_table *all, const discovery_entry *one, const contact *seen,
                      bool is_other_request, uint64_t time)
{
    const discovery *open = &one->state->disc;
    target_fit fit =
        one->status != ENTRY_SUPERSEDED ? attempts_fit(open, seen, &all->history, time) : FIT_NONE;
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
    if (!entry_is_active(one) || is_other_request || (has_tried && progress_reply(open) != NULL) ||
        (has_given_up && may_begin_again)) {
        return may_begin_again ? CLAIM_KEPT_ANSWER : CLAIM_NONE;
    }
    bool is_ready = !has_tried && progress_is_ready(open, time);
    if (one->status == ENTRY_CONCURRENT && (!is_ready || quiet > NEXT_TARGET_WAIT)) {
        return CLAIM_NONE;
    }
    /* A client without a lookup makes each request anew, unless it is still trying. */
    if (fit == FIT_UNLISTED || (open->locates == LOCATE_WITHOUT_DNS && has_tried)) {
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

static claim best_claim_of(const discovery_entry *one)
{
    const discovery *open = &one->state->disc;
    if (one->status == ENTRY_TENTATIVE) {
        return CLAIM_TENTATIVE;
    }
    return open->began == BEGAN_AFTER_NAMED_KDC && progress_is_check(open) ? CLAIM_CHECK
                                                                           : CLAIM_READY;
}

typedef struct {
    discovery_entry *owner;
    claim strength;
} best_claim;

static void weigh_claim(const discovery_table *all, discovery_entry *one, const contact *seen,
                        uint64_t time, best_claim *best)
{
    clients_catch_up(one);
    request_match match = kerberos_request_match(&one->state->disc.request, seen);
    claim own = claim_of(all, one, seen, match == REQUEST_OTHER, time);
    own = match == REQUEST_SAME && entry_is_active(one) ? CLAIM_SAME_REQUEST
                                                        : MIN(own, best_claim_of(one));
    if (own > best->strength) {
        *best = (best_claim){one, own};
    }
}

static best_claim find_best_claim(discovery_table *all, const contact *seen, search_scope scope,
                                  uint64_t time)
{
    best_claim best = {NULL, CLAIM_NONE};
    search finder;
    tags_of_attempt(&finder.wanted, seen, &all->history);
    search_begin(&finder, all, &seen->way.source, scope, time);
    for (discovery_entry *one;
         best.strength < CLAIM_READY && (one = search_next(&finder)) != NULL;) {
        weigh_claim(all, one, seen, time, &best);
    }
    discovery_entry *elsewhere[CLIENTS_BY_TARGET_MOST];
    size_t count = clients_find_by_target(&all->index, seen, time, elsewhere);
    for (size_t at = 0; at < count; at++) {
        weigh_claim(all, elsewhere[at], seen, time, &best);
    }
    if (best.strength < CLAIM_READY) {
        search_give_up(&finder);
    }
    return best;
}

static void mark_overlap(discovery_table *all, discovery_entry *one, uint64_t time)
{
    const discovery *open = &one->state->disc;
    uridoa_name name;
    dns_question asked = question_of(open->name, &name);
    search finder;
    tags_of_question(&finder.wanted, &asked);
    search_begin(&finder, all, &open->client, SEARCH_ALL, time);
    for (discovery_entry *other; (other = search_next(&finder)) != NULL;) {
        other->state->overlaps |= entry_is_active(other) && other->status != ENTRY_SUPERSEDED &&
                                  strcmp(other->state->disc.name, open->name) == 0;
    }
}

/* A discovery without lookups of its own has its KDC's address from the client's last lookup. */
static void note_host_lookup(discovery *open, const host_lookup *last, uint64_t time)
{
    const host_lookup *known = &open->before_attempt;
    if (last != NULL && open->locates != LOCATE_BY_URI &&
        discovery_last_step(open, STEP_SRV) == NULL &&
        time_since(last->answered, time) < SILENCE_LEAST &&
        time_since(last->asked.time, last->answered) >
            time_since(known->asked.time, known->answered)) {
        open->before_attempt = *last;
    }
}

static discovery_entry *begin_attempt(discovery_table *all, const contact *seen, search_scope scope,
                                      stamp when)
{
    best_claim found = find_best_claim(all, seen, scope, when.time);
    discovery_entry *best = found.owner;
    if (best == NULL && !attempts_may_be_on_kdc(seen)) {
        return NULL;
    }
    if (best == NULL) {
        best = beginning_without_lookup(all, seen, when);
    } else if (best->status == ENTRY_CONCURRENT && found.strength != CLAIM_SAME_REQUEST) {
        mark_overlap(all, best, when.time);
    } else if (found.strength == CLAIM_KEPT_ANSWER) {
        best = beginning_with_kept_answer(all, best, when);
    }
    clients_add_address(&all->index, best, &seen->way.source);
    note_host_lookup(&best->state->disc, host_lookups_find(&all->host_lookups, &seen->way.source),
                     when.time);
    const discovery_step *begun = attempts_begin(&best->state->disc, seen, &all->history, when);
    /* The answer that tied this address to a name may have been forgotten. */
    if (begun != NULL && begun->attempt.presumed && address_history_has_gaps(&all->history)) {
        all->result.dropped += !best->state->disc.overflowed;
        best->state->disc.overflowed = true;
    }
    bool is_on_target =
        begun != NULL && step_is_for_target(begun) && best->state->disc.locates == LOCATE_BY_URI;
    all->result.attempts += is_on_target;
    if (all->config.note_attempt != NULL && is_on_target) {
        const discovery_target *chosen = target_at(&best->state->disc, begun->attempt.target);
        all->config.note_attempt(&(attempt_start){when.frame, chosen->frame, chosen->rdata,
                                                  host_at(&best->state->disc, chosen->host)->name,
                                                  chosen->priority, begun->attempt.presumed},
                                 all->config.context);
    }
    return best;
}

static void note_other_request(discovery_table *all, const contact *seen, uint64_t time)
{
    search finder;
    tags_of_kerberos(&finder.wanted);
    search_begin(&finder, all, &seen->way.source, SEARCH_OPENED, time);
    for (discovery_entry *one; (one = search_next(&finder)) != NULL;) {
        if (one->state->disc.kerberos) {
            attempts_note_other_request(&one->state->disc, seen, time);
        }
    }
}

void contacts_take(discovery_table *all, const contact *seen, bool on_dns_port, stamp when)
{
    discovery_entry *one =
        seen->kind != CONTACT_UNREACHABLE ? find_continued(all, seen, false, when) : NULL;
    one = one != NULL ? one : find_continued(all, seen, true, when);
    bool is_copy = seen->kind == CONTACT_PACKET && attempts_may_begin(seen) &&
                   (one == NULL || port_is_of_kerberos(seen->way.destination_port)) &&
                   nat_copies_take(all->first_packets, &seen->way, seen->sender,
                                   seen->way.transport == TRANSPORT_TCP
                                       ? seen->sequence
                                       : seen->length << 16 | seen->way.source_port,
                                   when.time);
    if (one == NULL && !is_copy && attempts_may_begin(seen)) {
        one = begin_attempt(all, seen, on_dns_port ? SEARCH_OPENED : SEARCH_ALL, when);
    }
    if (one != NULL && one->state->disc.locates == LOCATE_WITHOUT_DNS &&
        kerberos_is_request(seen)) {
        note_other_request(all, seen, when.time);
    }
    if (one != NULL && entry_is_active(one)) {
        beginning_confirm(all, one, when.time);
        discovery_table_update(all, one, seen->kind == CONTACT_PACKET ? &seen->way : NULL, when);
    } else if (one != NULL) {
        discovery_table_note_packet(all, one, when);
    }
}
