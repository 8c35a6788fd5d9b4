#include "discovery/following/attempts.h"

#include "base/bounds.h"
#include "discovery/following/progress.h"
#include "discovery/following/targets.h"

static bool is_another_try(const packet_event *pkt, bool outbound)
{
    return outbound && pkt->kind == EVENT_PACKET &&
           (pkt->tuple.transport == TRANSPORT_UDP || (pkt->tcp_flags & TCP_SYN) != 0);
}

/* Returns false if the packet adds nothing to the result. */
static bool take_packet(discovery *disc, discovery_step *step, const packet_event *pkt,
                        bool outbound, uint64_t time)
{
    disc->has_heard |= !outbound || pkt->kind == EVENT_UNREACHABLE;
    disc->has_request |= outbound && disc->kerberos && kerberos_is_request(pkt);
    if (outbound && disc->service == SERVICE_KDC) {
        kerberos_request_read(&disc->request, pkt);
    }
    if (!connection_take(&step->attempt.link, pkt, outbound, time)) {
        return false;
    }
    step->tries += is_another_try(pkt, outbound) && time_since(step->last, time) >= COPY_INTERVAL;
    step->outcome = connection_outcome(&step->attempt.link, false);
    return true;
}

static bool is_of_attempt(const discovery_step *step, const packet_event *pkt, bool outbound,
                          uint64_t time)
{
    const flow_tuple *tuple = &pkt->tuple;
    if (pkt->kind == EVENT_FRAGMENT && (outbound || tuple->source_port == 0)) {
        /* Without a port, it is for a request that waits, or has just had other fragments. */
        return !outbound && step_is_to(step, &tuple->source, step->attempt.port, TRANSPORT_UDP) &&
               (step->attempt.link.state == CONNECTION_UDP_SENT ||
                time_since(step->last, time) < AT_ONCE);
    }
    const flow_tuple sent = outbound ? *tuple : tuple_reversed(*tuple);
    return step->attempt.client_port == sent.source_port &&
           step_is_to(step, &sent.destination, sent.destination_port, sent.transport);
}

/* A host with several addresses may reply from another. The client's socket discards that. */
static bool is_from_unexpected_source(const discovery_step *step, const packet_event *pkt)
{
    const flow_tuple *tuple = &pkt->tuple;
    return step->attempt.link.state == CONNECTION_UDP_SENT &&
           step->attempt.client_port == tuple->destination_port &&
           step->attempt.port == tuple->source_port;
}

/* ICMP may say that no DNS server listens. */
static bool refuse_lookup(discovery *disc, discovery_step *step, const packet_event *pkt,
                          uint64_t time)
{
    bool refused = false;
    for (int each = 0; each < 2; each++) {
        step_question *question = &step->lookup.questions[each];
        if (question->state == QUESTION_WAITING && question->port == pkt->tuple.source_port) {
            question->state = QUESTION_ANSWERED;
            refused = true;
        }
    }
    if (refused && step->outcome == STEP_UNKNOWN) {
        step->outcome = STEP_REFUSED;
        step->lookup.refusal = pkt->reason;
        step->lookup.answerer = pkt->tuple.destination;
        discovery_touch(disc, step, time);
    }
    return refused;
}

/* Any packet to a neighbour shows that it was found, even if its answer was not captured. */
static bool continue_neighbour(discovery *disc, discovery_step *step, const packet_event *pkt,
                               bool outbound, uint64_t time)
{
    if (!address_equal(&step->peer, outbound ? &pkt->tuple.destination : &pkt->tuple.source) ||
        step->outcome != STEP_UNKNOWN) {
        return false;
    }
    if (pkt->kind == EVENT_WHO_HAS && outbound) {
        step->tries += time_since(step->last, time) >= COPY_INTERVAL;
        discovery_touch(disc, step, time);
    } else if (pkt->kind != EVENT_UNREACHABLE) {
        step->outcome = STEP_ANSWERED;
    }
    return event_is_of_neighbours(pkt);
}

bool attempts_continue(discovery *disc, const packet_event *pkt, bool outbound, stamp when)
{
    for (size_t at = disc->steps->len; at-- > 0;) {
        discovery_step *step = step_at(disc, at);
        if (step_is_lookup(step)) {
            if (pkt->kind == EVENT_UNREACHABLE && refuse_lookup(disc, step, pkt, when.time)) {
                return true;
            }
        } else if (step->kind == STEP_NEIGHBOUR) {
            if (continue_neighbour(disc, step, pkt, outbound, when.time)) {
                return true;
            }
        } else if (!event_is_of_neighbours(pkt) && is_of_attempt(step, pkt, outbound, when.time)) {
            if (take_packet(disc, step, pkt, outbound, when.time)) {
                step->attempt.last_frame = when.frame;
                discovery_touch(disc, step, when.time);
            }
            return true;
        } else if (!outbound && is_from_unexpected_source(step, pkt)) {
            step->attempt.unexpected_source = pkt->tuple.source;
        }
    }
    return false;
}

bool attempts_may_begin(const packet_event *pkt)
{
    if (pkt->kind != EVENT_PACKET) {
        return pkt->kind == EVENT_WHO_HAS || pkt->kind == EVENT_UNREACHABLE;
    }
    return pkt->tuple.transport == TRANSPORT_UDP || pkt->length > 0 ||
           (pkt->tcp_flags & (TCP_SYN | TCP_ACK)) == TCP_SYN;
}

static bool has_address(const discovery *disc, uint8_t host, const address *wanted,
                        const address_history *history)
{
    if (targets_have_address(disc, host, wanted)) {
        return true;
    }
    const char *text = host_at(disc, host)->name;
    uridoa_name name;
    uridoa_error error;
    return address_history_find(history, wanted) != NULL &&
           uridoa_name_parse(&name, text, strlen(text), NULL, &error) &&
           address_history_has(history, wanted, &name);
}

/* The client had the address from before the capture, from /etc/hosts, or from an answer that the
 * capture lost. On a port that only such a target uses, that is safe to presume, unless the address
 * was given for another name. On the web's, the connection must also follow at once. */
static bool may_presume(const discovery *disc, const discovery_target *target,
                        const packet_event *pkt, const address_history *history, uint64_t time)
{
    const target_host *host = host_at(disc, target->host);
    bool opens =
        pkt->kind != EVENT_WHO_HAS && (pkt->length == 0 || pkt->tuple.transport != TRANSPORT_TCP);
    address_state known = host->versions[version_of(&pkt->tuple.destination)];
    bool is_hidden = host->lookups == 0
                         ? !host_has_address(host)
                         : disc->kerberos && (known == ADDRESS_ASKED || known == ADDRESS_UNKNOWN) &&
                               !host_is(host, ADDRESS_NO_NAME);
    if (!opens || !is_hidden || disc->began == BEGAN_WITH_KEPT_ANSWER ||
        address_history_find(history, &pkt->tuple.destination) != NULL) {
        return false;
    }
    return !port_is_of_the_web(target->port) ||
           (time_since(disc->last, time) < SILENCE_LEAST &&
            discovery_last_step(disc, STEP_CONNECTION) == NULL);
}

static bool was_tried_elsewhere(const discovery *disc, uint8_t wanted, const address *peer)
{
    for (size_t at = 0; at < disc->steps->len; at++) {
        const discovery_step *step = step_at(disc, at);
        if (step->kind == STEP_CONNECTION && step->attempt.target == wanted &&
            !address_equal(&step->peer, peer)) {
            return true;
        }
    }
    return false;
}

/* The best target that the packet may be for, or NO_INDEX. */
static uint8_t find_target(const discovery *disc, const packet_event *pkt,
                           const address_history *history, uint64_t time, bool *presumed)
{
    const flow_tuple *tuple = &pkt->tuple;
    uint8_t best = NO_INDEX;
    unsigned best_rank = UINT_MAX;
    for (size_t at = 0; at < length_of(disc->targets); at++) {
        const discovery_target *target = target_at(disc, at);
        /* SSSD takes only the host and the port from an SRV record, and uses either transport. */
        bool fits = pkt->kind == EVENT_WHO_HAS ||
                    (target->port == tuple->destination_port &&
                     (target_takes(target, tuple->transport) || disc->locates == LOCATE_BY_SRV));
        bool known = fits && has_address(disc, target->host, &tuple->destination, history);
        if (!known && !(fits && may_presume(disc, target, pkt, history, time))) {
            continue;
        }
        unsigned doubt =
            known ? 0 : 1U + was_tried_elsewhere(disc, (uint8_t)at, &tuple->destination);
        if ((doubt << 16 | target->priority) < best_rank) {
            best_rank = doubt << 16 | target->priority;
            best = (uint8_t)at;
            *presumed = !known;
        }
    }
    return best;
}

static bool is_retry_over_tcp(const discovery *disc, const packet_event *pkt)
{
    for (size_t at = disc->steps->len;
         pkt->tuple.transport == TRANSPORT_TCP && pkt->length == 0 && at-- > 0;) {
        const discovery_step *step = step_at(disc, at);
        if (step_is_lookup(step)) {
            return step->outcome == STEP_TRUNCATED &&
                   (pkt->tuple.destination_port == PORT_DNS ||
                    (address_equal(&step->lookup.answerer, &pkt->tuple.destination) &&
                     step->kind == STEP_URI));
        }
    }
    return false;
}

/* Once there are many steps, another connection to the same place only counts as one more try. */
static discovery_step *step_for(discovery *disc, step_kind kind, const flow_tuple *tuple,
                                stamp when)
{
    for (size_t at = disc->steps->len; disc->steps->len >= LIMIT_STEPS / 2 && at-- > 0;) {
        discovery_step *step = step_at(disc, at);
        if (step->kind == kind &&
            step_is_to(step, &tuple->destination, tuple->destination_port, tuple->transport)) {
            disc->overflowed |= !outcome_is_bad(step->outcome);
            step->outcome = STEP_UNKNOWN;
            step->tries++;
            connection_clear(&step->attempt.link);
            memset(&step->attempt, 0, sizeof step->attempt);
            discovery_touch(disc, step, when.time);
            return step;
        }
    }
    return discovery_add_step(disc, kind, &tuple->destination, when);
}

/* True if the capture does not show which KDCs the client has: it made no lookup, or the capture
 * lacks the answer that the client went on with. */
static bool has_hidden_targets(const discovery *disc, uint64_t time)
{
    const discovery_step *last = step_at(disc, disc->steps->len - 1);
    uint64_t quiet = time_since(disc->last, time);
    if (disc->locates == LOCATE_WITHOUT_DNS || disc->has_unlisted || disc->overflowed) {
        return progress_pause(disc, time) <
               (disc->has_request ? NEXT_TARGET_WAIT : NEXT_ATTEMPT_WAIT);
    }
    return (last->kind == STEP_URI || last->kind == STEP_SRV) && last->outcome == STEP_UNKNOWN &&
           !last->lookup.for_primary &&
           quiet < (infer_response_arrived(last) ? NEXT_ATTEMPT_WAIT : SILENCE_LEAST);
}

bool attempts_may_be_on_kdc(const packet_event *pkt)
{
    return pkt->kind == EVENT_PACKET && port_is_of_kerberos(pkt->tuple.destination_port) &&
           ((pkt->tcp_flags & (TCP_SYN | TCP_ACK)) == TCP_SYN || kerberos_is_request(pkt));
}

static bool may_be_unlisted(const discovery *disc, const packet_event *pkt, uint64_t time)
{
    return disc->kerberos && disc->steps->len > 0 && attempts_may_be_on_kdc(pkt) &&
           (pkt->tuple.destination_port == KPASSWD_PORT) == (disc->service == SERVICE_KPASSWD) &&
           has_hidden_targets(disc, time);
}

void attempts_note_other_request(discovery *disc, const packet_event *pkt, uint64_t time)
{
    bool lacks_lookup = discovery_last_step(disc, STEP_SRV) != NULL;
    for (size_t at = 0; at < disc->steps->len; at++) {
        lacks_lookup &= !step_asks_for(step_at(disc, at), pkt->tuple.transport);
    }
    bool knows_host = false;
    for (size_t at = 0; at < length_of(disc->hosts); at++) {
        knows_host |= targets_have_address(disc, (uint8_t)at, &pkt->tuple.destination);
    }
    bool had_no_target = disc->locates == LOCATE_BY_SRV && length_of(disc->targets) == 0;
    disc->may_lack_targets |=
        (lacks_lookup || had_no_target || (knows_host && disc->locates != LOCATE_WITHOUT_DNS)) &&
        time_since(disc->last, time) < NEXT_ATTEMPT_WAIT;
}

target_fit attempts_fit(const discovery *disc, const packet_event *pkt,
                        const address_history *history, uint64_t time)
{
    bool presumed = false;
    if (find_target(disc, pkt, history, time, &presumed) != NO_INDEX) {
        return presumed ? FIT_PRESUMED : FIT_KNOWN;
    }
    if (may_be_unlisted(disc, pkt, time)) {
        return FIT_UNLISTED;
    }
    return is_retry_over_tcp(disc, pkt) ? FIT_DNS_RETRY : FIT_NONE;
}

bool attempts_have_tried(const discovery *disc, const packet_event *pkt)
{
    for (size_t at = 0; at < disc->steps->len; at++) {
        const discovery_step *step = step_at(disc, at);
        if (!step_is_lookup(step) &&
            step_is_to(step, &pkt->tuple.destination, pkt->tuple.destination_port,
                       pkt->tuple.transport)) {
            return true;
        }
    }
    return false;
}

static void note_attempt_on_host(discovery *disc, uint8_t host)
{
    for (size_t at = 0; at < disc->steps->len; at++) {
        discovery_step *lookup = step_at(disc, at);
        if (lookup->kind == STEP_ADDRESS && lookup->outcome == STEP_UNKNOWN &&
            lookup->lookup.host == host) {
            lookup->lookup.has_sequel = true;
        }
    }
}

/* Java sends each retry of a request from a new port. */
static discovery_step *retry_from_new_port(discovery *disc, const packet_event *pkt, stamp when)
{
    discovery_step *last = discovery_last_step(disc, STEP_CONNECTION);
    if (last == NULL ||
        !step_is_to(last, &pkt->tuple.destination, pkt->tuple.destination_port, TRANSPORT_UDP) ||
        pkt->tuple.transport != TRANSPORT_UDP ||
        kerberos_request_match(&disc->request, pkt) != REQUEST_SAME) {
        return NULL;
    }
    last->attempt.client_port = pkt->tuple.source_port;
    take_packet(disc, last, pkt, true, when.time);
    discovery_touch(disc, last, when.time);
    return last;
}

discovery_step *attempts_begin(discovery *disc, const packet_event *pkt,
                               const address_history *history, stamp when)
{
    discovery_step *retried = retry_from_new_port(disc, pkt, when);
    if (retried != NULL) {
        return retried;
    }
    bool presumed = false;
    uint8_t wanted = find_target(disc, pkt, history, when.time, &presumed);
    if (wanted == NO_INDEX && attempts_may_be_on_kdc(pkt)) {
        targets_add_unlisted(disc, &pkt->tuple);
        wanted = find_target(disc, pkt, history, when.time, &presumed);
        if (wanted == NO_INDEX) {
            return NULL;
        }
    }
    step_kind kind = pkt->kind == EVENT_WHO_HAS ? STEP_NEIGHBOUR : STEP_CONNECTION;
    discovery_step *step =
        step_for(disc, wanted == NO_INDEX ? STEP_DNS_TCP : kind, &pkt->tuple, when);
    if (step == NULL) {
        return NULL;
    }
    if (wanted != NO_INDEX && !presumed) {
        note_attempt_on_host(disc, target_at(disc, wanted)->host);
    }
    step->attempt.port = pkt->tuple.destination_port;
    step->attempt.client_port = pkt->tuple.source_port;
    step->attempt.transport = pkt->tuple.transport;
    step->attempt.target = wanted;
    step->attempt.link.speaks =
        wanted != NO_INDEX ? target_at(disc, wanted)->speaks : SPEAKS_ANYTHING;
    if (wanted != NO_INDEX && kind == STEP_CONNECTION &&
        target_is_skipped(disc, target_at(disc, wanted))) {
        disc->began = BEGAN_WITH_LOOKUP; /* so this is another program's request after all */
    }
    step->attempt.presumed = presumed;
    step->attempt.follows_request = disc->has_request;
    step->attempt.joined = pkt->kind == EVENT_PACKET && pkt->tuple.transport == TRANSPORT_TCP &&
                           (pkt->tcp_flags & TCP_SYN) == 0;
    if (kind == STEP_CONNECTION) {
        take_packet(disc, step, pkt, true, when.time);
    }
    return step;
}
