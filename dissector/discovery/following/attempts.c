#include "discovery/following/attempts.h"

#include "base/bounds.h"
#include "discovery/following/progress.h"
#include "discovery/following/targets.h"

static bool is_another_try(const contact *seen, bool outbound)
{
    return outbound && seen->kind == CONTACT_PACKET &&
           (seen->way.transport == TRANSPORT_UDP || (seen->tcp_flags & TCP_SYN) != 0);
}

/* Returns false if the packet adds nothing to the story. */
static bool take_packet(discovery *open, discovery_step *one, const contact *seen, bool outbound,
                        uint64_t time)
{
    open->has_heard |= !outbound || seen->kind == CONTACT_UNREACHABLE;
    open->has_request |= outbound && open->kerberos && kerberos_is_request(seen);
    if (outbound && open->service == SERVICE_KDC) {
        kerberos_request_read(&open->request, seen);
    }
    if (!connection_take(&one->attempt.link, seen, outbound, time)) {
        return false;
    }
    one->tries += is_another_try(seen, outbound) && time_since(one->last, time) >= COPY_INTERVAL;
    one->outcome = connection_outcome(&one->attempt.link, false);
    return true;
}

static bool is_of_attempt(const discovery_step *one, const contact *seen, bool outbound,
                          uint64_t time)
{
    const route *way = &seen->way;
    if (seen->kind == CONTACT_FRAGMENT && (outbound || way->source_port == 0)) {
        /* Without a port, it is for a request that waits, or has just had other fragments. */
        return !outbound && one->kind == STEP_CONNECTION &&
               one->attempt.transport == TRANSPORT_UDP &&
               (one->attempt.link.state == CONNECTION_UDP_SENT ||
                time_since(one->last, time) < AT_ONCE) &&
               address_equal(&one->peer, &way->source);
    }
    return (one->kind == STEP_CONNECTION || one->kind == STEP_DNS_TCP) &&
           one->attempt.transport == way->transport &&
           one->attempt.client_port == (outbound ? way->source_port : way->destination_port) &&
           one->attempt.port == (outbound ? way->destination_port : way->source_port) &&
           address_equal(&one->peer, outbound ? &way->destination : &way->source);
}

/* A host with several addresses may reply from another. The client's socket discards that. */
static bool is_from_unexpected_source(const discovery_step *one, const contact *seen)
{
    const route *way = &seen->way;
    return seen->kind == CONTACT_PACKET && way->transport == TRANSPORT_UDP &&
           one->attempt.link.state == CONNECTION_UDP_SENT &&
           one->attempt.client_port == way->destination_port &&
           one->attempt.port == way->source_port;
}

/* ICMP may say that no DNS server listens. */
static bool refuse_lookup(discovery *open, discovery_step *one, const contact *seen, uint64_t time)
{
    bool refused = false;
    for (int each = 0; each < 2; each++) {
        step_question *question = &one->lookup.questions[each];
        if (question->state == QUESTION_WAITING && question->port == seen->way.source_port) {
            question->state = QUESTION_ANSWERED;
            refused = true;
        }
    }
    if (refused && one->outcome == STEP_UNKNOWN) {
        one->outcome = STEP_REFUSED;
        one->lookup.refusal = seen->reason;
        one->lookup.answerer = seen->way.destination;
        discovery_touch(open, one, time);
    }
    return refused;
}

/* Any packet to a neighbour shows that it was found, even if its answer was not captured. */
static bool continue_neighbour(discovery *open, discovery_step *one, const contact *seen,
                               bool outbound, uint64_t time)
{
    if (!address_equal(&one->peer, outbound ? &seen->way.destination : &seen->way.source) ||
        one->outcome != STEP_UNKNOWN) {
        return false;
    }
    if (seen->kind == CONTACT_WHO_HAS && outbound) {
        one->tries += time_since(one->last, time) >= COPY_INTERVAL;
        discovery_touch(open, one, time);
    } else if (seen->kind != CONTACT_UNREACHABLE) {
        one->outcome = STEP_ANSWERED;
    }
    return contact_is_of_neighbours(seen);
}

bool attempts_continue(discovery *open, const contact *seen, bool outbound, stamp when)
{
    for (size_t at = open->steps->len; at-- > 0;) {
        discovery_step *one = step_at(open, at);
        if (step_is_lookup(one)) {
            if (seen->kind == CONTACT_UNREACHABLE && outbound &&
                refuse_lookup(open, one, seen, when.time)) {
                return true;
            }
        } else if (one->kind == STEP_NEIGHBOUR) {
            if (continue_neighbour(open, one, seen, outbound, when.time)) {
                return true;
            }
        } else if (!contact_is_of_neighbours(seen) &&
                   is_of_attempt(one, seen, outbound, when.time)) {
            if (take_packet(open, one, seen, outbound, when.time)) {
                one->attempt.last_frame = when.frame;
                discovery_touch(open, one, when.time);
            }
            return true;
        } else if (!outbound && is_from_unexpected_source(one, seen)) {
            one->attempt.unexpected_source = seen->way.source;
        }
    }
    return false;
}

bool attempts_may_begin(const contact *seen)
{
    if (seen->kind != CONTACT_PACKET) {
        return seen->kind == CONTACT_WHO_HAS || seen->kind == CONTACT_UNREACHABLE;
    }
    return seen->way.transport == TRANSPORT_UDP || seen->length > 0 ||
           (seen->tcp_flags & (TCP_SYN | TCP_ACK)) == TCP_SYN;
}

static bool has_address(const discovery *open, uint8_t host, const address *wanted,
                        const address_history *history)
{
    if (targets_have_address(open, host, wanted)) {
        return true;
    }
    const char *text = host_at(open, host)->name;
    uridoa_name name;
    uridoa_error error;
    return address_history_find(history, wanted) != NULL &&
           uridoa_name_parse(&name, text, strlen(text), NULL, &error) &&
           address_history_has(history, wanted, &name);
}

/* The client had the address from before the capture, from /etc/hosts, or from an answer that the
 * capture lost. On a port that only such a target uses, that is safe to presume, unless the address
 * was given for another name. On the web's, the connection must also follow at once. */
static bool may_presume(const discovery *open, const discovery_target *one, const contact *seen,
                        const address_history *history, uint64_t time)
{
    const target_host *host = host_at(open, one->host);
    bool opens = seen->kind != CONTACT_WHO_HAS &&
                 (seen->length == 0 || seen->way.transport != TRANSPORT_TCP);
    address_state known = host->versions[version_of(&seen->way.destination)];
    bool is_hidden = host->lookups == 0
                         ? !host_has_address(host)
                         : open->kerberos && (known == ADDRESS_ASKED || known == ADDRESS_UNKNOWN) &&
                               !host_is(host, ADDRESS_NO_NAME);
    if (!opens || !is_hidden || open->began == BEGAN_WITH_KEPT_ANSWER ||
        address_history_find(history, &seen->way.destination) != NULL) {
        return false;
    }
    return !port_is_of_the_web(one->port) || (time_since(open->last, time) < SILENCE_LEAST &&
                                              discovery_last_step(open, STEP_CONNECTION) == NULL);
}

static bool was_tried_elsewhere(const discovery *open, uint8_t wanted, const address *peer)
{
    for (size_t at = 0; at < open->steps->len; at++) {
        const discovery_step *one = step_at(open, at);
        if (one->kind == STEP_CONNECTION && one->attempt.target == wanted &&
            !address_equal(&one->peer, peer)) {
            return true;
        }
    }
    return false;
}

/* The best target that the packet may be for, or NO_INDEX. */
static uint8_t find_target(const discovery *open, const contact *seen,
                           const address_history *history, uint64_t time, bool *presumed)
{
    const route *way = &seen->way;
    uint8_t best = NO_INDEX;
    unsigned best_rank = UINT_MAX;
    for (size_t at = 0; at < length_of(open->targets); at++) {
        const discovery_target *one = target_at(open, at);
        /* SSSD takes only the host and the port from an SRV record, and uses either transport. */
        bool fits = seen->kind == CONTACT_WHO_HAS ||
                    (one->port == way->destination_port &&
                     (target_takes(one, way->transport) || open->locates == LOCATE_BY_SRV));
        bool known = fits && has_address(open, one->host, &way->destination, history);
        if (!known && !(fits && may_presume(open, one, seen, history, time))) {
            continue;
        }
        unsigned doubt = known ? 0 : 1U + was_tried_elsewhere(open, (uint8_t)at, &way->destination);
        if ((doubt << 16 | one->priority) < best_rank) {
            best_rank = doubt << 16 | one->priority;
            best = (uint8_t)at;
            *presumed = !known;
        }
    }
    return best;
}

static bool is_retry_over_tcp(const discovery *open, const contact *seen)
{
    for (size_t at = open->steps->len;
         seen->way.transport == TRANSPORT_TCP && seen->length == 0 && at-- > 0;) {
        const discovery_step *one = step_at(open, at);
        if (step_is_lookup(one)) {
            return one->outcome == STEP_TRUNCATED &&
                   (seen->way.destination_port == PORT_DNS ||
                    (address_equal(&one->lookup.answerer, &seen->way.destination) &&
                     one->kind == STEP_URI));
        }
    }
    return false;
}

/* Once there are many steps, another connection to the same place only counts as one more try. */
static discovery_step *step_for(discovery *open, step_kind kind, const route *way, stamp when)
{
    for (size_t at = open->steps->len; open->steps->len >= LIMIT_STEPS / 2 && at-- > 0;) {
        discovery_step *one = step_at(open, at);
        if (one->kind == kind &&
            step_is_to(one, &way->destination, way->destination_port, way->transport)) {
            open->overflowed |= !outcome_is_bad(one->outcome);
            one->outcome = STEP_UNKNOWN;
            one->tries++;
            connection_clear(&one->attempt.link);
            memset(&one->attempt, 0, sizeof one->attempt);
            discovery_touch(open, one, when.time);
            return one;
        }
    }
    return discovery_add_step(open, kind, &way->destination, when);
}

/* True if the capture does not show which KDCs the client has: it made no lookup, or the capture
 * lacks the answer that the client went on with. */
static bool has_hidden_targets(const discovery *open, uint64_t time)
{
    const discovery_step *last = step_at(open, open->steps->len - 1);
    uint64_t quiet = time_since(open->last, time);
    if (open->locates == LOCATE_WITHOUT_DNS || open->has_unlisted || open->overflowed) {
        return progress_pause(open, time) <
               (open->has_request ? NEXT_TARGET_WAIT : NEXT_ATTEMPT_WAIT);
    }
    return (last->kind == STEP_URI || last->kind == STEP_SRV) && last->outcome == STEP_UNKNOWN &&
           !last->lookup.for_primary &&
           quiet < (infer_response_arrived(last) ? NEXT_ATTEMPT_WAIT : SILENCE_LEAST);
}

bool attempts_may_be_on_kdc(const contact *seen)
{
    return seen->kind == CONTACT_PACKET && port_is_of_kerberos(seen->way.destination_port) &&
           ((seen->tcp_flags & (TCP_SYN | TCP_ACK)) == TCP_SYN || kerberos_is_request(seen));
}

static bool may_be_unlisted(const discovery *open, const contact *seen, uint64_t time)
{
    return open->kerberos && open->steps->len > 0 && attempts_may_be_on_kdc(seen) &&
           (seen->way.destination_port == KPASSWD_PORT) == (open->service == SERVICE_KPASSWD) &&
           has_hidden_targets(open, time);
}

void attempts_note_other_request(discovery *open, const contact *seen, uint64_t time)
{
    bool lacks_lookup = open->kerberos && discovery_last_step(open, STEP_SRV) != NULL;
    for (size_t at = 0; at < open->steps->len; at++) {
        lacks_lookup &= !step_asks_for(step_at(open, at), seen->way.transport);
    }
    bool knows_host = false;
    for (size_t at = 0; open->kerberos && at < length_of(open->hosts); at++) {
        knows_host |= targets_have_address(open, (uint8_t)at, &seen->way.destination);
    }
    discovery_step *last = open->steps->len > 0 ? discovery_own_last_step(open) : NULL;
    if (last != NULL && step_is_lookup(last)) {
        last->lookup.sequels |= SEQUEL_REQUEST;
    }
    bool had_no_target = open->locates == LOCATE_BY_SRV && length_of(open->targets) == 0;
    open->may_lack_targets |=
        (lacks_lookup || had_no_target || (knows_host && open->locates != LOCATE_WITHOUT_DNS)) &&
        time_since(open->last, time) < NEXT_ATTEMPT_WAIT;
}

target_fit attempts_fit(const discovery *open, const contact *seen, const address_history *history,
                        uint64_t time)
{
    bool presumed = false;
    if (find_target(open, seen, history, time, &presumed) != NO_INDEX) {
        return presumed ? FIT_PRESUMED : FIT_KNOWN;
    }
    if (may_be_unlisted(open, seen, time)) {
        return FIT_UNLISTED;
    }
    return seen->kind != CONTACT_WHO_HAS && is_retry_over_tcp(open, seen) ? FIT_KNOWN : FIT_NONE;
}

bool attempts_have_tried(const discovery *open, const contact *seen)
{
    for (size_t at = 0; at < open->steps->len; at++) {
        const discovery_step *one = step_at(open, at);
        if (!step_is_lookup(one) && step_is_to(one, &seen->way.destination,
                                               seen->way.destination_port, seen->way.transport)) {
            return true;
        }
    }
    return false;
}

static void note_attempt_on_host(discovery *open, uint8_t host)
{
    for (size_t at = 0; at < open->steps->len; at++) {
        discovery_step *lookup = step_at(open, at);
        if (lookup->kind == STEP_ADDRESS && lookup->outcome == STEP_UNKNOWN &&
            lookup->lookup.host == host) {
            lookup->lookup.sequels |= SEQUEL_ATTEMPT;
        }
    }
}

/* Java sends each retry of a request from a new port. */
static discovery_step *retry_from_new_port(discovery *open, const contact *seen, stamp when)
{
    discovery_step *last = discovery_last_step(open, STEP_CONNECTION);
    if (last == NULL ||
        !step_is_to(last, &seen->way.destination, seen->way.destination_port, TRANSPORT_UDP) ||
        seen->way.transport != TRANSPORT_UDP ||
        kerberos_request_match(&open->request, seen) != REQUEST_SAME) {
        return NULL;
    }
    last->attempt.client_port = seen->way.source_port;
    take_packet(open, last, seen, true, when.time);
    discovery_touch(open, last, when.time);
    return last;
}

discovery_step *attempts_begin(discovery *open, const contact *seen, const address_history *history,
                               stamp when)
{
    discovery_step *retried = retry_from_new_port(open, seen, when);
    if (retried != NULL) {
        return retried;
    }
    bool presumed = false;
    uint8_t wanted = find_target(open, seen, history, when.time, &presumed);
    if (wanted == NO_INDEX && attempts_may_be_on_kdc(seen)) {
        targets_add_unlisted(open, &seen->way);
        wanted = find_target(open, seen, history, when.time, &presumed);
        if (wanted == NO_INDEX) {
            return NULL;
        }
    }
    step_kind kind = seen->kind == CONTACT_WHO_HAS ? STEP_NEIGHBOUR : STEP_CONNECTION;
    discovery_step *one =
        step_for(open, wanted == NO_INDEX ? STEP_DNS_TCP : kind, &seen->way, when);
    if (one == NULL) {
        return NULL;
    }
    if (wanted != NO_INDEX && !presumed) {
        note_attempt_on_host(open, target_at(open, wanted)->host);
    }
    one->attempt.port = seen->way.destination_port;
    one->attempt.client_port = seen->way.source_port;
    one->attempt.transport = seen->way.transport;
    one->attempt.target = wanted;
    one->attempt.link.speaks =
        wanted != NO_INDEX ? target_at(open, wanted)->speaks : SPEAKS_ANYTHING;
    if (wanted != NO_INDEX && kind == STEP_CONNECTION &&
        target_is_skipped(open, target_at(open, wanted))) {
        open->began = BEGAN_WITH_LOOKUP; /* so this is another program's request after all */
    }
    one->attempt.presumed = presumed;
    one->attempt.follows_request = open->has_request;
    one->attempt.joined = seen->kind == CONTACT_PACKET && seen->way.transport == TRANSPORT_TCP &&
                          (seen->tcp_flags & TCP_SYN) == 0;
    if (kind == STEP_CONNECTION) {
        take_packet(open, one, seen, true, when.time);
    }
    return one;
}
