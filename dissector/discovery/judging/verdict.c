#include "discovery/judging/verdict.h"

#include "discovery/following/progress.h"
#include "discovery/following/targets.h"
#include "discovery/judging/findings.h"
#include "discovery/result/narration.h"

/* True if the memory limit has ended it while its client may still have been trying. After a longer
 * silence it is judged like any other. */
static bool is_cut_off(const discovery *disc, circumstances end)
{
    return end.cause == ENDED_BY_LIMIT && time_since(disc->last, end.now) < NEXT_TARGET_WAIT;
}

static bool is_unanswered(const discovery *disc, size_t index, circumstances end)
{
    const discovery_step *step = step_at(disc, index);
    const discovery_step *next = index + 1 < disc->steps->len ? step + 1 : NULL;
    if (next != NULL && next->kind == STEP_SRV && step->kind != STEP_ADDRESS) {
        /* A client that turns from its KDCs to the primary has had one of them. */
        bool had_kdc =
            step->kind == STEP_SRV && next->lookup.for_primary && !step->lookup.for_primary;
        return !had_kdc && time_since(step->last, next->start) >= SILENCE_LEAST;
    }
    if (infer_response_arrived(step) ||
        (step->lookup.over_tcp &&
         blind_spots_have_loss(end.spots, &disc->client, step->lookup.questions[0].port,
                               step->start))) {
        return false;
    }
    /* A server that let one query for SRV records time out, and has answered none, is dead. */
    if (index > 0 && step[-1].outcome == STEP_SILENT &&
        !evidence_has_server(end.shown, &step->lookup.last_asked) &&
        disc->locates == LOCATE_BY_SRV) {
        return true;
    }
    /* Without any response, only one direction may have been captured. A retry shows it even so. */
    if (step->tries > 1 &&
        (end.shown->has_responses || time_since(step->start, step->last) >= SILENCE_LEAST)) {
        /* The last retry often ends a capture. One to another server, which works, is no silence.
         */
        bool has_turned = !address_equal(&step->lookup.last_asked, &step->peer) &&
                          evidence_has_server(end.shown, &step->lookup.last_asked);
        return time_since(step->last, end.now) >= SILENCE_LEAST ||
               (end.cause == ENDED_BY_CAPTURE && !has_turned) || end.cause == NOT_ENDED;
    }
    /* After a check for the primary, a client need send nothing that would show it had the answer.
     */
    return end.shown->has_responses && disc->began != BEGAN_AFTER_NAMED_KDC &&
           time_since(step->start, end.now) >= CLIENT_WAIT;
}

/* A Kerberos client has done waiting when it repeats nothing, looks a host up and tries that. A
 * lookup alone may be another program's, and so may a connection alone. */
static uint64_t end_of_wait(const discovery *disc, const discovery_step *step)
{
    const discovery_step *end = step_at(disc, disc->steps->len);
    const discovery_step *next = step + 1;
    while (next < end && step_is_lookup(next)) {
        next++;
    }
    return step->tries == 1 && next > step + 1 && next < end ? next->start : disc->last;
}

/* A client that gets no reply tries again, or tries another target. If the capture shows neither,
 * it may have lost the reply; and if it shows nothing that came to the client, it may be one-sided.
 * A connection that was accepted shows each direction, and acknowledges what arrives. */
static bool has_waited_in_vain(const discovery *disc, const discovery_step *step, uint64_t now)
{
    const connection *link = &step->attempt.link;
    bool has_unexpected_source = !address_is_unspecified(&step->attempt.unexpected_source);
    if (link->gave_up_at != 0) {
        now = link->gave_up_at;
    } else if (link->state == CONNECTION_UDP_RECEIVING ||
               (!connection_was_accepted(link) && !has_unexpected_source && disc->kerberos)) {
        now = end_of_wait(disc, step);
    }
    return time_since(MAX(step->start, link->asked_at), now) >= SILENCE_LEAST &&
           (disc->has_heard || step->tries > 1 || has_unexpected_source);
}

static void settle_attempt(const discovery *disc, discovery_step *step, circumstances end)
{
    bool waited = has_waited_in_vain(disc, step, end.now);
    if (infer_client_left(disc, step) || step_was_shut_out(step)) {
        step->outcome = STEP_REFUSED;
    } else if (step->kind != STEP_NEIGHBOUR) {
        step->outcome = connection_outcome(&step->attempt.link, waited);
    } else if (step->outcome == STEP_UNKNOWN && step->tries > 1 && waited) {
        step->outcome = STEP_SILENT;
    }
    bool may_be_another_site = step->attempt.presumed && port_is_of_the_web(step->attempt.port);
    if (may_be_another_site && outcome_is_bad(step->outcome)) {
        step->outcome = STEP_UNKNOWN;
    }
}

/* A client without IPv6 asks for A records alone. That shows once it goes on without asking for
 * AAAA. */
static void settle_host(discovery *disc, const discovery_step *lookup, circumstances end)
{
    address_state *versions = host_at(disc, lookup->lookup.host)->versions;
    if (versions[IP_VERSION_4] == ADDRESS_NO_DATA && versions[IP_VERSION_6] == ADDRESS_UNKNOWN &&
        disc->has_queries &&
        (lookup != step_at(disc, disc->steps->len - 1) ||
         time_since(lookup->last, end.now) >= SILENCE_LEAST)) {
        versions[IP_VERSION_6] = ADDRESS_UNWANTED;
    }
}

static void settle_steps(discovery *disc, circumstances end)
{
    for (size_t at = 0; at < disc->steps->len; at++) {
        discovery_step *step = step_at(disc, at);
        if (step->kind == STEP_ADDRESS) {
            settle_host(disc, step, end);
        }
        if (!step_is_lookup(step)) {
            settle_attempt(disc, step, end);
        } else if (step->outcome == STEP_UNKNOWN && is_unanswered(disc, at, end)) {
            step->outcome = address_is_unspecified(&step->lookup.unexpected_source)
                                ? STEP_SILENT
                                : STEP_WRONG_ANSWER;
        }
    }
}

static bool is_attempt(const discovery *disc, const discovery_step *step)
{
    return step->kind == STEP_CONNECTION
               ? !infer_other_program(disc, step) && !step_is_port_check(step)
               : step->kind == STEP_NEIGHBOUR && step->outcome == STEP_SILENT;
}

static bool repeats_failure(const discovery *disc, const discovery_step *step)
{
    for (size_t at = 0; at < disc->steps->len; at++) {
        if (infer_duplicate_of(step, step_at(disc, at)) &&
            outcome_is_bad(step_at(disc, at)->outcome)) {
            return true;
        }
    }
    return false;
}

/* MIT's client takes any datagram for the answer, and tries no other target. */
static bool has_stopped_client(const discovery_step *step)
{
    return step->outcome == STEP_WRONG_SERVICE && step->attempt.transport == TRANSPORT_UDP;
}

/* True if the host has no address, or every lookup of it failed. */
static bool is_unresolved(const discovery *disc, uint8_t index)
{
    const target_host *host = host_at(disc, index);
    bool failed = host->lookups > 0 && !host_has_address(host);
    for (size_t at = 0; at < disc->steps->len; at++) {
        const discovery_step *step = step_at(disc, at);
        failed &= step->kind != STEP_ADDRESS || step->lookup.host != index ||
                  (outcome_is_bad(step->outcome) && step_unanswered_half(step) == NULL);
    }
    return failed || host_has_no_address(host);
}

static bool was_attempted(const discovery *disc, size_t index)
{
    for (size_t at = 0; at < disc->steps->len; at++) {
        if (is_attempt(disc, step_at(disc, at)) && step_at(disc, at)->attempt.target == index) {
            return true;
        }
    }
    return false;
}

static bool uses_version(const discovery *disc, int version)
{
    bool uses = version_of(&disc->client) == version && !address_is_loopback(&disc->client);
    for (size_t at = 0; at < disc->steps->len; at++) {
        uses |=
            is_attempt(disc, step_at(disc, at)) && version_of(&step_at(disc, at)->peer) == version;
    }
    return uses;
}

/* Two records may name the same place, which a client tries once. */
static bool was_place_attempted(const discovery *disc, const discovery_target *wanted,
                                const address *peer)
{
    for (size_t at = 0; at < disc->steps->len; at++) {
        const discovery_step *step = step_at(disc, at);
        if (is_attempt(disc, step) && address_equal(&step->peer, peer) &&
            (step->kind == STEP_NEIGHBOUR || target_at(disc, step->attempt.target) == wanted ||
             (step->attempt.port == wanted->port &&
              target_takes(wanted, step->attempt.transport)))) {
            return true;
        }
    }
    return false;
}

/* An address of an IP version that the client is not seen to use may be one that it has no route
 * to. */
static bool is_untried(const discovery *disc, size_t index)
{
    const discovery_target *wanted = target_at(disc, index);
    for (size_t at = 0; at < disc->addresses->len; at++) {
        address peer = address_destination(&address_at(disc, at)->address);
        if (address_at(disc, at)->host == wanted->host && uses_version(disc, version_of(&peer)) &&
            !was_place_attempted(disc, wanted, &peer)) {
            return true;
        }
    }
    return !host_has_address(host_at(disc, wanted->host)) && !was_attempted(disc, index);
}

static bool has_failed_targets(const discovery *disc, circumstances end)
{
    size_t attempts = 0;
    bool stopped = false;
    for (size_t at = 0; at < disc->steps->len; at++) {
        const discovery_step *step = step_at(disc, at);
        attempts += is_attempt(disc, step);
        stopped |= has_stopped_client(step);
        bool may_yet_reply = is_attempt(disc, step) && !outcome_is_bad(step->outcome) &&
                             !repeats_failure(disc, step);
        bool may_yet_resolve = step->kind == STEP_ADDRESS && step->outcome == STEP_UNKNOWN &&
                               !host_has_address(host_at(disc, step->lookup.host));
        bool may_have_others =
            step->kind == STEP_SRV && step->outcome == STEP_UNKNOWN && !step->lookup.for_primary;
        if (may_yet_reply || may_yet_resolve || may_have_others) {
            return false;
        }
    }
    /* Heimdal takes "unavailable" for the reply, and tries no other KDC. */
    const discovery_step *last = discovery_last_step(disc, STEP_CONNECTION);
    stopped |= disc->locates == LOCATE_BY_SRV && last != NULL &&
               last->outcome == STEP_UNAVAILABLE &&
               time_since(disc->last, end.now) >= SILENCE_LEAST;
    /* A Kerberos client tries every target before it gives up. One that is not seen tried may have
     * replied. */
    bool must_try_all =
        !stopped && (disc->kerberos || end.cause == ENDED_BY_LOOKUP || is_cut_off(disc, end) ||
                     disc->began == BEGAN_WITH_KEPT_ANSWER);
    for (size_t at = 0; at < disc->targets->len; at++) {
        if (target_is_skipped(disc, target_at(disc, at))) {
            continue;
        }
        /* Without an attempt, the capture may just not hold the connections. */
        bool may_be_next = attempts == 0 || (must_try_all && is_untried(disc, at));
        if (may_be_next && !is_unresolved(disc, target_at(disc, at)->host)) {
            return false;
        }
    }
    return attempts > 0 || (!disc->has_unfollowed && targets_count_usable(disc) > 0);
}

/* MIT's client asks under a site's name first, and goes on without it. */
static bool has_found_nothing(const discovery *disc, circumstances end)
{
    const discovery_step *last = NULL;
    for (size_t at = 0; at < disc->steps->len; at++) {
        const discovery_step *step = step_at(disc, at);
        if (step->kind == STEP_SRV && !step->lookup.for_primary) {
            if (step->outcome != STEP_NEGATIVE && step->outcome != STEP_ANSWERED &&
                !outcome_is_bad(step->outcome)) {
                return false;
            }
            last = step;
        }
        last = step->kind == STEP_URI ? NULL : last;
    }
    return last != NULL && !last->lookup.has_site &&
           (!step_asks_for(last, TRANSPORT_UDP) || !disc->kerberos ||
            time_since(last->last, end.now) >= SILENCE_LEAST || end.cause == ENDED_BY_LOOKUP);
}

static bool may_lack_route(const discovery *disc)
{
    bool ipv4 = false;
    bool ipv6 = false;
    for (size_t at = 0; at < length_of(disc->hosts); at++) {
        ipv4 |= host_at(disc, at)->versions[IP_VERSION_4] == ADDRESS_FOUND;
        ipv6 |= host_at(disc, at)->versions[IP_VERSION_6] == ADDRESS_FOUND;
    }
    return ipv6 && !ipv4 && address_is_ipv4(&disc->client);
}

static const char *remark_on(const discovery *disc, circumstances end)
{
    if (end.cause == ENDED_BY_LIMIT || disc->overflowed) {
        return "A limit or a damaged answer hides a part of it.";
    }
    if (disc->has_unlisted && disc->locates != LOCATE_WITHOUT_DNS) {
        return "The capture lacks the answer that the client went on with.";
    }
    if (disc->may_lack_targets) {
        return "A request follows that fits none of its targets. The client may have had further "
               "targets, from krb5.conf or from a lookup that the capture lacks.";
    }
    if (discovery_last_step(disc, STEP_CONNECTION) != NULL) {
        return end.cause == ENDED_BY_LOOKUP
                   ? "A new lookup began while it was under way."
                   : "The capture does not show that every target was tried and failed.";
    }
    if (progress_is_check(disc)) {
        return "It asked only for the primary KDC. MIT's client does that after a KDC has replied, "
               "or after it has reached none of the KDCs in its krb5.conf.";
    }
    if (may_lack_route(disc)) {
        return "No connection follows. Its targets have only IPv6 addresses, and it asked over "
               "IPv4: it may have no route to them.";
    }
    return length_of(disc->targets) > 0
               ? "No connection follows in the capture."
               : "It got no target to connect to, and is not seen to look further.";
}

/* Leaves out what only repeats or confirms: a host resolved again, a neighbour or a server found.
 */
static bool is_worth_showing(const discovery *disc, size_t index)
{
    const discovery_step *step = step_at(disc, index);
    if (!step_is_lookup(step)) {
        return step->kind == STEP_CONNECTION
                   ? is_attempt(disc, step) || step->outcome == STEP_REPLIED ||
                         (disc->has_request && step->attempt.link.asked_at != 0)
                   : outcome_is_bad(step->outcome) ||
                         (step->kind == STEP_DNS_TCP && step->outcome != STEP_REPLIED);
    }
    for (size_t at = 0; step->kind == STEP_ADDRESS && step->tries == 1 && at < index; at++) {
        const discovery_step *earlier = step_at(disc, at);
        if (earlier->kind == STEP_ADDRESS && earlier->outcome == step->outcome &&
            !outcome_is_bad(step->outcome) &&
            strcmp(earlier->lookup.name, step->lookup.name) == 0) {
            return false;
        }
    }
    return true;
}

/* The time that the client waited for one half of its lookups of addresses. Without a retry in any
 * of them, the capture may only have lost the answers. */
static uint64_t time_lost_on_halves(const discovery *disc)
{
    uint64_t lost = 0;
    bool is_shown = false;
    for (const discovery_step *step = step_at(disc, 0), *end = step + disc->steps->len; step < end;
         step++) {
        const discovery_step *next = step + 1;
        while (next < end && next->start < step->last) {
            next++;
        }
        if (step_unanswered_half(step) != NULL && next < end) {
            lost += time_since(step->start, next->start);
            is_shown |= step->tries > 1;
        }
    }
    return is_shown ? lost : 0;
}

/* Time is lost in a step that failed, and in one that was retried or slow. */
static void add_steps(discovery_result *result, const discovery *disc)
{
    result->lost = time_lost_on_halves(disc);
    for (size_t at = 0; at < disc->steps->len; at++) {
        const discovery_step *step = step_at(disc, at);
        if (!is_worth_showing(disc, at)) {
            continue;
        }
        result_step added = {step->kind,
                             step->outcome,
                             step->frame,
                             step->start - disc->start,
                             step->last - step->start,
                             narrate_step(disc, step),
                             step->answer_frame};
        g_array_append_val(result->steps, added);
        if (!outcome_is_bad(step->outcome) && step_unanswered_half(step) == NULL &&
            (step->tries > 1 || step_is_slow(step))) {
            uint64_t next = at + 1 < disc->steps->len ? step_at(disc, at + 1)->start : disc->last;
            result->lost += time_since(step->start, MIN(step->last, next));
        }
    }
    for (size_t at = 0; at < result->steps->len; at++) {
        result->lost +=
            outcome_is_bad(result_step_at(result, at)->outcome) ? result_step_wait(result, at) : 0;
    }
    result->lost =
        result->verdict == VERDICT_FAILED ? result->duration : MIN(result->lost, result->duration);
}

/* Without a lookup before it, a connection may be a monitor's, or the next of a browser's many. */
static bool shows_something(const discovery *disc, const discovery_result *result)
{
    bool meant_it = false;
    for (size_t at = 0; at < disc->steps->len; at++) {
        const discovery_step *step = step_at(disc, at);
        meant_it |=
            step->kind == STEP_CONNECTION && (step->attempt.link.asked_at != 0 || step->tries > 1);
    }
    return result->verdict == VERDICT_FAILED || (meant_it && result_has_trouble(result)) ||
           (result->verdict == VERDICT_REACHED && disc->kerberos);
}

/* True if the client looked every host up, and so had nowhere to send its request. */
static bool has_no_address(const discovery *disc)
{
    bool has_none = length_of(disc->hosts) > 0;
    for (size_t at = 0; at < length_of(disc->hosts); at++) {
        has_none &= host_has_no_address(host_at(disc, at));
    }
    return has_none;
}

bool verdict_has_login(const discovery *disc)
{
    bool needs_tcp = disc->began == BEGAN_AFTER_TOO_BIG;
    bool has_attempt = false;
    for (size_t at = 0; at < disc->steps->len; at++) {
        has_attempt |=
            step_is_for_target(step_at(disc, at)) && !step_is_port_check(step_at(disc, at));
    }
    return disc->has_request || progress_reply(disc) != NULL || (has_attempt && needs_tcp) ||
           (disc->locates == LOCATE_BY_SRV && (has_attempt || needs_tcp || has_no_address(disc)));
}

bool verdict_lacks_srv_records(const discovery *disc, circumstances end)
{
    unsigned transports = 0;
    unsigned unanswered_tries = 0;
    for (size_t at = 0; at < disc->steps->len; at++) {
        const discovery_step *step = step_at(disc, at);
        transports |= step->kind == STEP_SRV ? step->lookup.transports : 0;
        unanswered_tries += step->outcome == STEP_UNKNOWN ? step->tries : 0;
    }
    if (disc->service != SERVICE_KDC || length_of(disc->targets) > 0 ||
        (transports != (OVER_UDP | OVER_TCP) && unanswered_tries < 3)) {
        return false;
    }
    g_autoptr(discovery_result) result = verdict_reach(disc, end);
    return result->verdict == VERDICT_FAILED;
}

/* A server that was reached may yet have given the client nothing. */
static const char *remark_on_reply(const discovery_step *reply)
{
    const char *line = reply->attempt.link.status_line;
    if (line == NULL) {
        return "";
    }
    bool is_http = !g_ascii_isdigit(*line);
    const char *code = is_http ? line + MIN(strlen(line), strlen("HTTP/1.1 ")) : line;
    if (is_http && *code == '3') {
        return "The reply is a redirect, and where that leads is not followed.";
    }
    return *code >= '4' ? "The reply is an error." : "";
}

static char *remark_for(const discovery *disc, discovery_verdict verdict, circumstances end)
{
    static const char *const origins[] = {
        [LOCATE_BY_URI] = "",
        [LOCATE_BY_SRV] = "The client asked only for SRV records. ",
        [LOCATE_WITHOUT_DNS] = ("The capture does not show where the client got its KDC. "
                                "It may be from krb5.conf or from a cache. ")};
    bool lacks_srv = verdict == VERDICT_FAILED && length_of(disc->targets) == 0;
    bool may_suspect_uri =
        disc->locates != LOCATE_BY_URI && (end.shown->has_uri_responses || lacks_srv);
    const char *rest = verdict == VERDICT_REACHED ? remark_on_reply(progress_reply(disc)) : "";
    return g_strchomp(g_strconcat(origins[disc->locates],
                                  may_suspect_uri ? "URI records played no part. " : "",
                                  verdict == VERDICT_UNKNOWN ? remark_on(disc, end) : rest, NULL));
}

static bool has_failed(const discovery *disc, circumstances end)
{
    bool may_go_on = (end.cause == NOT_ENDED || is_cut_off(disc, end)) &&
                     (progress_is_waiting(disc) || service_name_may_fall_back(&disc->sought));
    /* A check for the primary KDC cannot fail a login, whatever it finds. */
    if (may_go_on || progress_is_check(disc) || disc->overflowed || disc->may_lack_targets ||
        (disc->has_unlisted && disc->locates != LOCATE_WITHOUT_DNS)) {
        return false;
    }
    return length_of(disc->targets) > 0 ? has_failed_targets(disc, end)
                                        : !disc->has_unfollowed && has_found_nothing(disc, end);
}

/* The steps and hosts are settled in a copy, so that a discovery can be judged while it goes on. */
discovery_result *verdict_reach(const discovery *judged, circumstances end)
{
    g_autoptr(GArray) steps = g_array_copy(judged->steps);
    g_autoptr(GArray) hosts = judged->hosts != NULL
                                  ? g_array_copy(judged->hosts)
                                  : g_array_new(FALSE, FALSE, sizeof(target_host));
    discovery copy = *judged;
    discovery *disc = &copy;
    copy.steps = steps;
    copy.hosts = hosts;
    copy.is_unfinished = end.cause == NOT_ENDED;
    settle_steps(disc, end);
    g_autoptr(discovery_result) result = result_new();
    const discovery_step *reply = progress_reply(disc);
    result->verdict = VERDICT_UNKNOWN;
    if (reply != NULL) {
        result->verdict = VERDICT_REACHED;
        result->reached = reply->peer;
        result->port = reply->attempt.port;
        result->reply = reply->attempt.link.reply;
        result->transport = reply->attempt.transport;
    } else if (has_failed(disc, end)) {
        result->verdict = VERDICT_FAILED;
    }
    result->client = disc->client;
    result->overlaps = disc->overlaps;
    result->principal = g_strdup(disc->request.principal);
    result->is_for_service = disc->request.is_for_service;
    result->name = g_strdup(disc->locates != LOCATE_WITHOUT_DNS ? disc->name : "");
    result->without_uri = disc->locates != LOCATE_BY_URI;
    result->remark = remark_for(disc, result->verdict, end);
    result->start = disc->start;
    result->duration = disc->last - disc->start;
    findings_add(result, disc, end.shown);
    result->is_bare = result->verdict == VERDICT_UNKNOWN && !result_has_trouble(result) &&
                      discovery_last_step(disc, STEP_CONNECTION) == NULL && !may_lack_route(disc);
    if (!result->is_bare || !end.skips_bare_steps) {
        add_steps(result, disc);
    }
    return disc->began != BEGAN_WITH_KEPT_ANSWER || shows_something(disc, result)
               ? g_steal_pointer(&result)
               : NULL;
}
