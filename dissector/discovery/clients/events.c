#include "discovery/clients/events.h"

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

/* Finds the discovery that owns this packet's connection. Ended discoveries count too, so that
 * their late packets start no attempt elsewhere. */
static discovery_entry *find_continued(discovery_table *discoveries, const packet_event *pkt,
                                       bool outbound, stamp when)
{
    search finder;
    tags_of_connection(&finder.wanted, pkt, outbound);
    search_begin(&finder, discoveries, outbound ? &pkt->tuple.source : &pkt->tuple.destination,
                 pkt->kind == EVENT_UNREACHABLE ? SEARCH_ALL : SEARCH_EXPANDED, when.time);
    for (discovery_entry *entry; (entry = search_next(&finder)) != NULL;) {
        discovery *disc = entry_discovery(entry);
        if (time_since(disc->last, when.time) <= LIMIT_DISCOVERY_WAIT &&
            attempts_continue(disc, pkt, outbound, when)) {
            return entry;
        }
    }
    return NULL;
}

/* Only Kerberos begins with a datagram each time. Any other is likely part of a long exchange. */
static bool may_use_answer_again(const discovery_entry *entry, const packet_event *pkt,
                                 uint64_t time)
{
    bool opens = pkt->tuple.transport == TRANSPORT_TCP ? (pkt->tcp_flags & TCP_SYN) != 0
                                                       : entry_discovery(entry)->kerberos;
    return pkt->kind == EVENT_PACKET && opens && entry->status == ENTRY_LATEST &&
           time < entry_discovery(entry)->expires &&
           !port_is_of_the_web(pkt->tuple.destination_port);
}

static claim claim_of(const discovery_table *discoveries, const discovery_entry *entry,
                      const packet_event *pkt, bool is_other_request, uint64_t time)
{
    const discovery *disc = entry_discovery(entry);
    target_fit fit = entry->status != ENTRY_SUPERSEDED
                         ? attempts_fit(disc, pkt, &discoveries->history, time)
                         : FIT_NONE;
    /* After its check for the primary, the client goes back to the KDCs that it had. */
    if (fit == FIT_NONE ||
        (address_equal(&disc->named_kdc, &pkt->tuple.destination) && progress_is_check(disc))) {
        return CLAIM_NONE;
    }
    uint64_t quiet = time_since(disc->last, time);
    bool has_tried = attempts_have_tried(disc, pkt);
    bool has_given_up = has_tried && disc->kerberos &&
                        quiet >= (progress_is_waiting(disc) ? NEXT_TARGET_WAIT : SILENCE_LEAST);
    bool may_begin_again = fit == FIT_KNOWN && may_use_answer_again(entry, pkt, time);
    if (!entry_is_active(entry) || is_other_request ||
        (has_tried && progress_reply(disc) != NULL) || (has_given_up && may_begin_again)) {
        return may_begin_again ? CLAIM_KEPT_ANSWER : CLAIM_NONE;
    }
    bool is_ready = !has_tried && progress_is_ready(disc, time);
    if (entry->status == ENTRY_CONCURRENT && (!is_ready || quiet > NEXT_TARGET_WAIT)) {
        return CLAIM_NONE;
    }
    /* A client without a lookup makes each request anew, unless it is still trying. */
    if (fit == FIT_UNLISTED || (disc->locates == LOCATE_WITHOUT_DNS && has_tried)) {
        bool is_trying =
            has_tried ? progress_is_waiting(disc) && quiet < NEXT_TARGET_WAIT
                      : progress_pause(disc, time) < NEXT_KDC_WAIT || progress_is_waiting(disc);
        return is_trying && progress_is_ready(disc, time) ? CLAIM_UNLISTED : CLAIM_NONE;
    }
    if (fit == FIT_PRESUMED) {
        return is_ready ? CLAIM_PRESUMED : CLAIM_PRESUMED_BUSY;
    }
    return is_ready ? CLAIM_READY : CLAIM_BUSY;
}

static claim best_claim_of(const discovery_entry *entry)
{
    const discovery *disc = entry_discovery(entry);
    if (entry->status == ENTRY_TENTATIVE) {
        return CLAIM_TENTATIVE;
    }
    return disc->began == BEGAN_AFTER_NAMED_KDC && progress_is_check(disc) ? CLAIM_CHECK
                                                                           : CLAIM_READY;
}

typedef struct {
    discovery_entry *owner;
    claim strength;
} best_claim;

static void weigh_claim(const discovery_table *discoveries, discovery_entry *entry,
                        const packet_event *pkt, uint64_t time, best_claim *best)
{
    clients_catch_up(entry);
    request_match match = kerberos_request_match(&entry_discovery(entry)->request, pkt);
    claim own = claim_of(discoveries, entry, pkt, match == REQUEST_OTHER, time);
    own = match == REQUEST_SAME && entry_is_active(entry) ? CLAIM_SAME_REQUEST
                                                          : MIN(own, best_claim_of(entry));
    if (own > best->strength) {
        *best = (best_claim){entry, own};
    }
}

static best_claim find_best_claim(discovery_table *discoveries, const packet_event *pkt,
                                  search_scope scope, uint64_t time)
{
    best_claim best = {NULL, CLAIM_NONE};
    search finder;
    tags_of_attempt(&finder.wanted, pkt, &discoveries->history);
    search_begin(&finder, discoveries, &pkt->tuple.source, scope, time);
    for (discovery_entry *entry;
         best.strength < CLAIM_READY && (entry = search_next(&finder)) != NULL;) {
        weigh_claim(discoveries, entry, pkt, time, &best);
    }
    discovery_entry *elsewhere[CLIENTS_BY_TARGET_MOST];
    size_t count = clients_find_by_target(&discoveries->index, pkt, time, elsewhere);
    for (size_t at = 0; at < count; at++) {
        weigh_claim(discoveries, elsewhere[at], pkt, time, &best);
    }
    if (best.strength < CLAIM_READY) {
        search_give_up(&finder);
    }
    return best;
}

static void mark_overlap(discovery_table *discoveries, discovery_entry *entry, uint64_t time)
{
    const discovery *disc = entry_discovery(entry);
    uridoa_name name;
    dns_question asked = question_of(disc->name, &name);
    search finder;
    tags_of_question(&finder.wanted, &asked);
    search_begin(&finder, discoveries, &disc->client, SEARCH_ALL, time);
    for (discovery_entry *other; (other = search_next(&finder)) != NULL;) {
        entry_discovery(other)->overlaps |= entry_is_active(other) &&
                                            other->status != ENTRY_SUPERSEDED &&
                                            strcmp(entry_discovery(other)->name, disc->name) == 0;
    }
}

/* A discovery without lookups of its own has its KDC's address from the client's last lookup. */
static void note_host_lookup(discovery *disc, const host_lookup *last, uint64_t time)
{
    const host_lookup *known = &disc->before_attempt;
    if (last != NULL && disc->locates != LOCATE_BY_URI &&
        discovery_last_step(disc, STEP_SRV) == NULL &&
        time_since(last->answered, time) < SILENCE_LEAST &&
        time_since(last->asked.time, last->answered) >
            time_since(known->asked.time, known->answered)) {
        disc->before_attempt = *last;
    }
}

static discovery_entry *begin_attempt(discovery_table *discoveries, const packet_event *pkt,
                                      search_scope scope, stamp when)
{
    best_claim found = find_best_claim(discoveries, pkt, scope, when.time);
    discovery_entry *best = found.owner;
    if (best == NULL && !attempts_may_be_on_kdc(pkt)) {
        return NULL;
    }
    if (best == NULL) {
        best = beginning_without_lookup(discoveries, pkt, when);
    } else if (best->status == ENTRY_CONCURRENT) {
        mark_overlap(discoveries, best, when.time);
    } else if (found.strength == CLAIM_KEPT_ANSWER) {
        best = beginning_with_kept_answer(discoveries, best, when);
    }
    discovery *disc = entry_discovery(best);
    clients_add_address(&discoveries->index, best, &pkt->tuple.source);
    note_host_lookup(disc, host_lookups_find(&discoveries->host_lookups, &pkt->tuple.source),
                     when.time);
    const discovery_step *begun = attempts_begin(disc, pkt, &discoveries->history, when);
    /* The answer that tied this address to a name may have been forgotten. */
    if (begun != NULL && begun->attempt.presumed &&
        address_history_has_gaps(&discoveries->history)) {
        discoveries->result.dropped += !disc->overflowed;
        disc->overflowed = true;
    }
    bool is_on_target =
        begun != NULL && step_is_for_target(begun) && disc->locates == LOCATE_BY_URI;
    discoveries->result.attempts += is_on_target;
    if (discoveries->config.note_attempt != NULL && is_on_target) {
        const discovery_target *chosen = target_at(disc, begun->attempt.target);
        discoveries->config.note_attempt(&(attempt_start){when.frame, chosen->frame, chosen->rdata,
                                                          host_at(disc, chosen->host)->name,
                                                          chosen->priority,
                                                          begun->attempt.presumed},
                                         discoveries->config.context);
    }
    return best;
}

static void note_other_request(discovery_table *discoveries, const packet_event *pkt, uint64_t time)
{
    search finder;
    tags_of_kerberos(&finder.wanted);
    search_begin(&finder, discoveries, &pkt->tuple.source, SEARCH_EXPANDED, time);
    for (discovery_entry *entry; (entry = search_next(&finder)) != NULL;) {
        if (entry_discovery(entry)->kerberos) {
            lookup_steps_note_other_request(entry_discovery(entry));
            attempts_note_other_request(entry_discovery(entry), pkt, time);
        }
    }
}

void events_take(discovery_table *discoveries, const packet_event *pkt, bool on_dns_port,
                 stamp when)
{
    discovery_entry *entry =
        pkt->kind != EVENT_UNREACHABLE ? find_continued(discoveries, pkt, false, when) : NULL;
    entry = entry != NULL ? entry : find_continued(discoveries, pkt, true, when);
    bool may_begin = attempts_may_begin(pkt);
    bool is_copy = may_begin && pkt->kind == EVENT_PACKET &&
                   (entry == NULL || port_is_of_kerberos(pkt->tuple.destination_port)) &&
                   nat_copies_take(discoveries->first_packets, &pkt->tuple, pkt->sender,
                                   pkt->tuple.transport == TRANSPORT_TCP
                                       ? pkt->sequence
                                       : pkt->length << 16 | pkt->tuple.source_port,
                                   when.time);
    if (entry == NULL && may_begin && !is_copy) {
        entry = begin_attempt(discoveries, pkt, on_dns_port ? SEARCH_EXPANDED : SEARCH_ALL, when);
    }
    if (entry == NULL) {
        return;
    }
    if (entry_discovery(entry)->locates == LOCATE_WITHOUT_DNS && kerberos_is_request(pkt)) {
        note_other_request(discoveries, pkt, when.time);
    }
    if (entry_is_active(entry)) {
        beginning_confirm(discoveries, entry, when.time);
        discovery_table_update(discoveries, entry, pkt->kind == EVENT_PACKET ? &pkt->tuple : NULL,
                               when);
    } else {
        discovery_table_note_packet(discoveries, entry, when);
    }
}
