#include "discovery/judging/verdict.h"

#include "discovery/following/progress.h"
#include "discovery/following/targets.h"
#include "discovery/judging/findings.h"
#include "discovery/telling/narration.h"

/* True if the memory limit has ended it while its client may still have been trying. After a longer
 * silence it is judged like any other. */
static bool is_cut_off(const discovery *open, circumstances end)
{
    return end.cause == ENDED_BY_LIMIT && time_since(open->last, end.now) < NEXT_TARGET_WAIT;
}

static bool is_unanswered(const discovery *open, size_t index, circumstances end)
{
    const discovery_step *one = step_at(open, index);
    const discovery_step *next = index + 1 < open->steps->len ? one + 1 : NULL;
    if (next != NULL && next->kind == STEP_SRV && one->kind != STEP_ADDRESS) {
        /* A client that turns from its KDCs to the primary has had one of them. */
        bool had_kdc =
            one->kind == STEP_SRV && next->lookup.for_primary && !one->lookup.for_primary;
        return !had_kdc && time_since(one->last, next->start) >= SILENCE_LEAST;
    }
    if (infer_response_arrived(one) ||
        (one->lookup.over_tcp &&
         blind_spots_have_loss(end.spots, &open->client, one->lookup.questions[0].port,
                               one->start))) {
        return false;
    }
    /* A server that let one query for SRV records time out, and has answered none, is dead. */
    if (index > 0 && one->kind == STEP_SRV && one[-1].kind == STEP_SRV &&
        one[-1].outcome == STEP_SILENT &&
        !evidence_has_server(end.shown, &one->lookup.last_asked) &&
        open->locates == LOCATE_BY_SRV) {
        return true;
    }
    /* Without any response, only one direction may have been captured. A retry shows it even so. */
    if (one->tries > 1 &&
        (end.shown->has_responses || time_since(one->start, one->last) >= SILENCE_LEAST)) {
        /* The last retry often ends a capture. One to another server, which works, is no silence.
         */
        bool has_turned = !address_equal(&one->lookup.last_asked, &one->peer) &&
                          evidence_has_server(end.shown, &one->lookup.last_asked);
        return time_since(one->last, end.now) >= SILENCE_LEAST ||
               (end.cause == ENDED_BY_CAPTURE && !has_turned) || end.cause == NOT_ENDED;
    }
    /* After a check for the primary, a client need send nothing that would show it had the answer.
     */
    return end.shown->has_responses && open->began != BEGAN_AFTER_NAMED_KDC &&
           time_since(one->start, end.now) >= CLIENT_WAIT;
}

/* A Kerberos client has done waiting when it repeats nothing, looks a host up and tries that. A
 * lookup alone may be another program's, and so may a connection alone. */
static uint64_t end_of_wait(const discovery *open, const discovery_step *one)
{
    const discovery_step *end = step_at(open, open->steps->len);
    const discovery_step *next = one + 1;
    while (next < end && step_is_lookup(next)) {
        next++;
    }
    return one->tries == 1 && next > one + 1 && next < end ? next->start : open->last;
}

/* A client that gets no reply tries again, or tries another target. If the capture shows neither,
 * it may have lost the reply; and if it shows nothing that came to the client, it may be one-sided.
 * A connection that was accepted shows each direction, and acknowledges what arrives. */
static bool has_waited_in_vain(const discovery *open, const discovery_step *one, uint64_t now)
{
    const connection *link = &one->attempt.link;
    bool has_unexpected_source = !address_is_unspecified(&one->attempt.unexpected_source);
    if (link->gave_up_at != 0) {
        now = link->gave_up_at;
    } else if (link->state == CONNECTION_UDP_RECEIVING ||
               (!connection_was_accepted(link) && !has_unexpected_source && open->kerberos)) {
        now = end_of_wait(open, one);
    }
    return time_since(MAX(one->start, link->asked_at), now) >= SILENCE_LEAST &&
           (open->has_heard || one->tries > 1 || has_unexpected_source);
}

static void settle_attempt(const discovery *open, discovery_step *one, circumstances end)
{
    bool waited = has_waited_in_vain(open, one, end.now);
    if (infer_client_left(open, one) || step_was_shut_out(one)) {
        one->outcome = STEP_REFUSED;
    } else if (one->kind != STEP_NEIGHBOUR) {
        one->outcome = connection_outcome(&one->attempt.link, waited);
    } else if (one->outcome == STEP_UNKNOWN && one->tries > 1 && waited) {
        one->outcome = STEP_SILENT;
    }
    bool may_be_another_site = one->attempt.presumed && port_is_of_the_web(one->attempt.port);
    if (may_be_another_site && outcome_is_bad(one->outcome)) {
        one->outcome = STEP_UNKNOWN;
    }
}

/* A client without IPv6 asks for A records alone. That shows once it goes on without asking for
 * AAAA. */
static void settle_host(discovery *open, const discovery_step *lookup, circumstances end)
{
    address_state *versions = host_at(open, lookup->lookup.host)->versions;
    if (versions[IP_VERSION_4] == ADDRESS_NO_DATA && versions[IP_VERSION_6] == ADDRESS_UNKNOWN &&
        open->has_queries &&
        (lookup != step_at(open, open->steps->len - 1) ||
         time_since(lookup->last, end.now) >= SILENCE_LEAST)) {
        versions[IP_VERSION_6] = ADDRESS_UNWANTED;
    }
}

static void settle_steps(discovery *open, circumstances end)
{
    for (size_t at = 0; at < open->steps->len; at++) {
        discovery_step *one = step_at(open, at);
        if (one->kind == STEP_ADDRESS) {
            settle_host(open, one, end);
        }
        if (!step_is_lookup(one)) {
            settle_attempt(open, one, end);
        } else if (one->outcome == STEP_UNKNOWN && is_unanswered(open, at, end)) {
            one->outcome = address_is_unspecified(&one->lookup.unexpected_source)
                               ? STEP_SILENT
                               : STEP_WRONG_ANSWER;
        }
    }
}

static bool is_attempt(const discovery *open, const discovery_step *one)
{
    return one->kind == STEP_CONNECTION
               ? !infer_other_program(open, one) && !step_is_port_check(one)
               : one->kind == STEP_NEIGHBOUR && one->outcome == STEP_SILENT;
}

static bool repeats_failure(const discovery *open, const discovery_step *one)
{
    for (size_t at = 0; at < open->steps->len; at++) {
        if (infer_duplicate_of(one, step_at(open, at)) &&
            outcome_is_bad(step_at(open, at)->outcome)) {
            return true;
        }
    }
    return false;
}

/* MIT's client takes any datagram for the answer, and tries no other target. */
static bool has_stopped_client(const discovery_step *one)
{
    return one->outcome == STEP_WRONG_SERVICE && one->attempt.transport == TRANSPORT_UDP;
}

/* True if the host has no address, or every lookup of it failed. */
static bool is_unresolved(const discovery *open, uint8_t index)
{
    const target_host *host = host_at(open, index);
    bool failed = host->lookups > 0 && !host_has_address(host);
    for (size_t at = 0; at < open->steps->len; at++) {
        const discovery_step *one = step_at(open, at);
        failed &= one->kind != STEP_ADDRESS || one->lookup.host != index ||
                  (outcome_is_bad(one->outcome) && step_unanswered_half(one) == NULL);
    }
    return failed || host_has_no_address(host);
}

static bool was_attempted(const discovery *open, size_t index)
{
    for (size_t at = 0; at < open->steps->len; at++) {
        if (is_attempt(open, step_at(open, at)) && step_at(open, at)->attempt.target == index) {
            return true;
        }
    }
    return false;
}

static bool uses_version(const discovery *open, int version)
{
    bool uses = version_of(&open->client) == version && !address_is_loopback(&open->client);
    for (size_t at = 0; at < open->steps->len; at++) {
        uses |=
            is_attempt(open, step_at(open, at)) && version_of(&step_at(open, at)->peer) == version;
    }
    return uses;
}

/* Two records may name the same place, which a client tries once. */
static bool was_place_attempted(const discovery *open, const discovery_target *wanted,
                                const address *peer)
{
    for (size_t at = 0; at < open->steps->len; at++) {
        const discovery_step *one = step_at(open, at);
        if (is_attempt(open, one) && address_equal(&one->peer, peer) &&
            (one->kind == STEP_NEIGHBOUR || target_at(open, one->attempt.target) == wanted ||
             (one->attempt.port == wanted->port && target_takes(wanted, one->attempt.transport)))) {
            return true;
        }
    }
    return false;
}

/* An address of an IP version that the client is not seen to use may be one that it has no route
 * to. */
static bool is_untried(const discovery *open, size_t index)
{
    const discovery_target *wanted = target_at(open, index);
    for (size_t at = 0; at < open->addresses->len; at++) {
        address peer = address_destination(&address_at(open, at)->address);
        if (address_at(open, at)->host == wanted->host && uses_version(open, version_of(&peer)) &&
            !was_place_attempted(open, wanted, &peer)) {
            return true;
        }
    }
    return !host_has_address(host_at(open, wanted->host)) && !was_attempted(open, index);
}

static bool has_failed_targets(const discovery *open, circumstances end)
{
    size_t attempts = 0;
    bool stopped = false;
    for (size_t at = 0; at < open->steps->len; at++) {
        const discovery_step *one = step_at(open, at);
        attempts += is_attempt(open, one);
        stopped |= has_stopped_client(one);
        bool may_yet_reply =
            is_attempt(open, one) && !outcome_is_bad(one->outcome) && !repeats_failure(open, one);
        bool may_yet_resolve = one->kind == STEP_ADDRESS && one->outcome == STEP_UNKNOWN &&
                               !host_has_address(host_at(open, one->lookup.host));
        bool may_have_others =
            one->kind == STEP_SRV && one->outcome == STEP_UNKNOWN && !one->lookup.for_primary;
        if (may_yet_reply || may_yet_resolve || may_have_others) {
            return false;
        }
    }
    /* Heimdal takes "unavailable" for the reply, and tries no other KDC. */
    const discovery_step *last = discovery_last_step(open, STEP_CONNECTION);
    stopped |= open->locates == LOCATE_BY_SRV && last != NULL &&
               last->outcome == STEP_UNAVAILABLE &&
               time_since(open->last, end.now) >= SILENCE_LEAST;
    /* A Kerberos client tries every target before it gives up. One that is not seen tried may have
     * replied. */
    bool must_try_all =
        !stopped && (open->kerberos || end.cause == ENDED_BY_LOOKUP || is_cut_off(open, end) ||
                     open->began == BEGAN_WITH_KEPT_ANSWER);
    for (size_t at = 0; at < open->targets->len; at++) {
        if (target_is_skipped(open, target_at(open, at))) {
            continue;
        }
        /* Without an attempt, the capture may just not hold the connections. */
        bool may_be_next = attempts == 0 || (must_try_all && is_untried(open, at));
        if (may_be_next && !is_unresolved(open, target_at(open, at)->host)) {
            return false;
        }
    }
    return attempts > 0 || (!open->has_unfollowed && targets_count_usable(open) > 0);
}

/* MIT's client asks under a site's name first, and goes on without it. */
static bool has_found_nothing(const discovery *open, circumstances end)
{
    const discovery_step *last = NULL;
    for (size_t at = 0; at < open->steps->len; at++) {
        const discovery_step *one = step_at(open, at);
        if (one->kind == STEP_SRV && !one->lookup.for_primary) {
            if (one->outcome != STEP_NEGATIVE && one->outcome != STEP_ANSWERED &&
                !outcome_is_bad(one->outcome)) {
                return false;
            }
            last = one;
        }
        last = one->kind == STEP_URI ? NULL : last;
    }
    return last != NULL && !last->lookup.has_site &&
           (!step_asks_for(last, TRANSPORT_UDP) || !open->kerberos ||
            time_since(last->last, end.now) >= SILENCE_LEAST || end.cause == ENDED_BY_LOOKUP);
}

static bool may_lack_route(const discovery *open)
{
    bool ipv4 = false;
    bool ipv6 = false;
    for (size_t at = 0; at < length_of(open->hosts); at++) {
        ipv4 |= host_at(open, at)->versions[IP_VERSION_4] == ADDRESS_FOUND;
        ipv6 |= host_at(open, at)->versions[IP_VERSION_6] == ADDRESS_FOUND;
    }
    return ipv6 && !ipv4 && address_is_ipv4(&open->client);
}

static const char *remark_on(const discovery *open, circumstances end)
{
    if (end.cause == ENDED_BY_LIMIT || open->overflowed) {
        return "A limit or a damaged answer hides a part of it.";
    }
    if (open->has_unlisted && open->locates != LOCATE_WITHOUT_DNS) {
        return "The capture lacks the answer that the client went on with.";
    }
    if (open->may_lack_targets) {
        return "A request follows that fits none of its targets. The client may have had further "
               "targets, from krb5.conf or from a lookup that the capture lacks.";
    }
    if (discovery_last_step(open, STEP_CONNECTION) != NULL) {
        return end.cause == ENDED_BY_LOOKUP
                   ? "A new lookup began while it was under way."
                   : "The capture does not show that every target was tried and failed.";
    }
    if (progress_is_check(open)) {
        return "It only checked whether a KDC that it knew already is the primary.";
    }
    if (may_lack_route(open)) {
        return "No connection follows. Its targets have only IPv6 addresses, and it asked over "
               "IPv4: it may have no route to them.";
    }
    return length_of(open->targets) > 0
               ? "No connection follows in the capture."
               : "It got no target to connect to, and is not seen to look further.";
}

/* Leaves out what only repeats or confirms: a host resolved again, a neighbour or a server found.
 */
static bool is_worth_showing(const discovery *open, size_t index)
{
    const discovery_step *one = step_at(open, index);
    if (!step_is_lookup(one)) {
        return one->kind == STEP_CONNECTION
                   ? is_attempt(open, one) || one->outcome == STEP_REPLIED ||
                         (open->has_request && one->attempt.link.asked_at != 0)
                   : outcome_is_bad(one->outcome) ||
                         (one->kind == STEP_DNS_TCP && one->outcome != STEP_REPLIED);
    }
    for (size_t at = 0; one->kind == STEP_ADDRESS && one->tries == 1 && at < index; at++) {
        const discovery_step *earlier = step_at(open, at);
        if (earlier->kind == STEP_ADDRESS && earlier->outcome == one->outcome &&
            !outcome_is_bad(one->outcome) && strcmp(earlier->lookup.name, one->lookup.name) == 0) {
            return false;
        }
    }
    return true;
}

/* The time that the client waited for one half of its lookups of addresses. Without a retry in any
 * of them, the capture may only have lost the answers. */
static uint64_t time_lost_on_halves(const discovery *open)
{
    uint64_t lost = 0;
    bool is_shown = false;
    for (const discovery_step *one = step_at(open, 0), *end = one + open->steps->len; one < end;
         one++) {
        const discovery_step *next = one + 1;
        while (step_unanswered_half(one) != NULL && next < end && next->start < one->last) {
            next++;
        }
        if (step_unanswered_half(one) != NULL && next < end) {
            lost += time_since(one->start, next->start);
            is_shown |= one->tries > 1;
        }
    }
    return is_shown ? lost : 0;
}

/* Time is lost in a step that failed, and in one that was retried or slow. */
static void add_steps(story *result, const discovery *open)
{
    result->lost = time_lost_on_halves(open);
    for (size_t at = 0; at < open->steps->len; at++) {
        const discovery_step *one = step_at(open, at);
        if (!is_worth_showing(open, at)) {
            continue;
        }
        story_step added = {one->kind,
                            one->outcome,
                            one->frame,
                            one->start - open->start,
                            one->last - one->start,
                            narrate_step(open, one),
                            one->answer_frame};
        g_array_append_val(result->steps, added);
        if (!outcome_is_bad(one->outcome) && step_unanswered_half(one) == NULL &&
            (one->tries > 1 || step_is_slow(one))) {
            uint64_t next = at + 1 < open->steps->len ? step_at(open, at + 1)->start : open->last;
            result->lost += time_since(one->start, MIN(one->last, next));
        }
    }
    for (size_t at = 0; at < result->steps->len; at++) {
        result->lost +=
            outcome_is_bad(story_step_at(result, at)->outcome) ? story_step_wait(result, at) : 0;
    }
    result->lost =
        result->verdict == VERDICT_FAILED ? result->duration : MIN(result->lost, result->duration);
}

/* Without a lookup before it, a connection may be a monitor's, or the next of a browser's many. */
static bool shows_something(const discovery *open, const story *result)
{
    bool meant_it = false;
    for (size_t at = 0; at < open->steps->len; at++) {
        const discovery_step *one = step_at(open, at);
        meant_it |=
            one->kind == STEP_CONNECTION && (one->attempt.link.asked_at != 0 || one->tries > 1);
    }
    return result->verdict == VERDICT_FAILED || (meant_it && story_has_trouble(result)) ||
           (result->verdict == VERDICT_REACHED && open->kerberos);
}

/* True if the client looked every host up, and so had nowhere to send its request. */
static bool has_no_address(const discovery *open)
{
    bool has_none = length_of(open->hosts) > 0;
    for (size_t at = 0; at < length_of(open->hosts); at++) {
        has_none &= host_has_no_address(host_at(open, at));
    }
    return has_none;
}

bool verdict_has_login(const discovery *open)
{
    bool needs_tcp = open->began == BEGAN_AFTER_TOO_BIG;
    bool has_attempt = false;
    for (size_t at = 0; at < open->steps->len; at++) {
        has_attempt |=
            step_is_for_target(step_at(open, at)) && !step_is_port_check(step_at(open, at));
    }
    return open->has_request || progress_reply(open) != NULL || (has_attempt && needs_tcp) ||
           (open->locates == LOCATE_BY_SRV && (has_attempt || needs_tcp || has_no_address(open)));
}

bool verdict_lacks_srv_records(const discovery *open, circumstances end)
{
    unsigned transports = 0;
    unsigned unanswered_tries = 0;
    for (size_t at = 0; at < open->steps->len; at++) {
        const discovery_step *one = step_at(open, at);
        transports |= one->kind == STEP_SRV ? one->lookup.transports : 0;
        unanswered_tries += one->outcome == STEP_UNKNOWN ? one->tries : 0;
    }
    if (open->service != SERVICE_KDC || length_of(open->targets) > 0 ||
        (transports != (OVER_UDP | OVER_TCP) && unanswered_tries < 3)) {
        return false;
    }
    g_autoptr(story) result = verdict_reach(open, end);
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

static char *remark_for(const discovery *open, story_verdict verdict, circumstances end)
{
    static const char *const origins[] = {
        [LOCATE_BY_URI] = "",
        [LOCATE_BY_SRV] = "The client asked only for SRV records. ",
        [LOCATE_WITHOUT_DNS] = "The capture does not show where the client got its KDC. "
                               "It may be from krb5.conf or from a cache. "};
    bool lacks_srv = verdict == VERDICT_FAILED && length_of(open->targets) == 0;
    bool may_suspect_uri =
        open->locates != LOCATE_BY_URI && (end.shown->has_uri_responses || lacks_srv);
    const char *rest = verdict == VERDICT_REACHED ? remark_on_reply(progress_reply(open)) : "";
    return g_strchomp(g_strconcat(origins[open->locates],
                                  may_suspect_uri ? "URI records played no part. " : "",
                                  verdict == VERDICT_UNKNOWN ? remark_on(open, end) : rest, NULL));
}

static bool has_failed(const discovery *open, circumstances end)
{
    bool may_go_on = (end.cause == NOT_ENDED || is_cut_off(open, end)) &&
                     (progress_is_waiting(open) || service_name_may_fall_back(&open->sought));
    if (may_go_on || open->overflowed || open->may_lack_targets ||
        (open->has_unlisted && open->locates != LOCATE_WITHOUT_DNS)) {
        return false;
    }
    return length_of(open->targets) > 0 ? has_failed_targets(open, end)
                                        : !open->has_unfollowed && has_found_nothing(open, end);
}

/* The steps and hosts are settled in a copy, so that a discovery can be judged while it goes on. */
story *verdict_reach(const discovery *judged, circumstances end)
{
    g_autoptr(GArray) steps = g_array_copy(judged->steps);
    g_autoptr(GArray) hosts = judged->hosts != NULL
                                  ? g_array_copy(judged->hosts)
                                  : g_array_new(FALSE, FALSE, sizeof(target_host));
    discovery copy = *judged;
    discovery *open = &copy;
    copy.steps = steps;
    copy.hosts = hosts;
    copy.is_unfinished = end.cause == NOT_ENDED;
    settle_steps(open, end);
    g_autoptr(story) result = story_new();
    const discovery_step *reply = progress_reply(open);
    result->verdict = VERDICT_UNKNOWN;
    if (reply != NULL) {
        result->verdict = VERDICT_REACHED;
        result->reached = reply->peer;
        result->port = reply->attempt.port;
        result->reply = reply->attempt.link.reply;
        result->transport = reply->attempt.transport;
    } else if (has_failed(open, end)) {
        result->verdict = VERDICT_FAILED;
    }
    result->client = open->client;
    result->principal = g_strdup(open->request.principal);
    result->is_for_service = open->request.is_for_service;
    result->name = g_strdup(open->locates != LOCATE_WITHOUT_DNS ? open->name : "");
    result->without_uri = open->locates != LOCATE_BY_URI;
    result->remark = remark_for(open, result->verdict, end);
    result->start = open->start;
    result->duration = open->last - open->start;
    findings_add(result, open, end.shown);
    result->is_bare = result->verdict == VERDICT_UNKNOWN && !story_has_trouble(result) &&
                      discovery_last_step(open, STEP_CONNECTION) == NULL && !may_lack_route(open);
    if (!result->is_bare || !end.skips_bare_steps) {
        add_steps(result, open);
    }
    return open->began != BEGAN_WITH_KEPT_ANSWER || shows_something(open, result)
               ? g_steal_pointer(&result)
               : NULL;
}
