#include "discovery/judging/findings.h"

#include "base/bounds.h"
#include "base/words.h"
#include "discovery/following/inferences.h"
#include "discovery/following/targets.h"
#include "discovery/judging/remedies.h"
#include "discovery/telling/narration.h"

/* `found` has all but the message. Takes over its remedy. */
G_GNUC_PRINTF(3, 4) static void report(story *result, story_finding found, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    found.message = g_strdup_vprintf(format, arguments);
    va_end(arguments);
    story_add_finding(result, &found);
    g_free(found.message);
    g_free(found.remedy);
}

static story_finding at_step(uridoa_finding code, const discovery *open, const discovery_step *one)
{
    bool has_record = step_is_for_target(one) && !one->attempt.presumed;
    return (story_finding){.code = code,
                           .frame = one->frame,
                           .rdata = has_record ? target_at(open, one->attempt.target)->rdata : ""};
}

/* True if a later lookup of the same name got an answer to go by. */
static bool is_answered_later(const discovery *open, size_t index)
{
    const discovery_step *failed = step_at(open, index);
    for (size_t at = index + 1; at < open->steps->len; at++) {
        const discovery_step *one = step_at(open, at);
        if (one->kind == failed->kind && strcmp(one->lookup.name, failed->lookup.name) == 0 &&
            one->outcome != STEP_UNKNOWN && !outcome_is_bad(one->outcome)) {
            return true;
        }
    }
    return false;
}

static void judge_lookup(story *result, const discovery *open, size_t index, const evidence *shown)
{
    const discovery_step *one = step_at(open, index);
    const char *question = narrate_question(one);
    const char *name = one->lookup.name;
    phrase server = say_address(&one->peer);
    uint16_t rcode = one->lookup.rcode;
    /* With these a server only tells the client how to ask. */
    bool negotiates = rcode == URIDOA_RCODE_BADCOOKIE || rcode == URIDOA_RCODE_BADVERS ||
                      rcode == URIDOA_RCODE_FORMERR;
    story_finding unanswered = at_step(URIDOA_LOOKUP_UNANSWERED, open, one);
    if (one->outcome == STEP_SILENT) {
        bool firewall = one->kind == STEP_URI && evidence_lacks_only_uri(shown, &one->peer);
        unanswered.remedy = remedy_for_silent_lookup(open, one, shown);
        report(result, unanswered, "%s %s the query for %s of %s%s", server.text,
               open->is_unfinished ? "has so far not answered" : "never answered", question, name,
               firewall ? " It answered other types, so a firewall is likely" : "");
    } else if (one->tries > 1 && step_unanswered_half(one) != NULL &&
               one != step_at(open, open->steps->len - 1)) {
        unanswered.remedy = remedy_for_silent_lookup(open, one, shown);
        report(result, unanswered,
               "%s never answered the query for %s of %s It answered the other query for addresses",
               server.text, step_unanswered_half(one), name);
    } else if (one->outcome == STEP_REFUSED && !is_answered_later(open, index)) {
        report(result, at_step(URIDOA_LOOKUP_UNANSWERED, open, one),
               "The query for %s did not get to %s: %s", question, server.text,
               one->lookup.refusal);
    } else if (one->outcome == STEP_WRONG_ANSWER) {
        g_autofree char *what = narrate_wrong_answer(one);
        report(result, at_step(URIDOA_LOOKUP_WRONG_ANSWER, open, one),
               "The client asked %s for %s, but %s", server.text, question, what);
    } else if (one->outcome == STEP_ERROR && !(negotiates && is_answered_later(open, index))) {
        const char *cause = one->lookup.extended_error;
        story_finding found = at_step(URIDOA_LOOKUP_ERROR, open, one);
        found.remedy = remedy_for_dns_error(one);
        report(result, found, "%s gave %s for %s of %s%s%s",
               say_address(&one->lookup.answerer).text, narrate_dns_error(one).text, question, name,
               cause != NULL ? " It says: " : "", cause != NULL ? cause : "");
    } else if (one->tries > 1 && one->outcome != STEP_UNKNOWN && !outcome_is_bad(one->outcome)) {
        report(result, at_step(URIDOA_LOOKUP_RETRIED, open, one),
               "%s was silent, and the answer for %s came after %s, from %s", server.text, question,
               say_duration((one->last - one->start) / MICROSECOND).text,
               say_address(&one->lookup.answerer).text);
    }
    if (one->kind == STEP_SRV && open->locates == LOCATE_BY_URI && one->lookup.usable > 0 &&
        !one->lookup.for_primary) {
        report(result, at_step(URIDOA_LOOKUP_SRV_FALLBACK, open, one),
               "Without URI records to use, the client got SRV records at %s", name);
    }
}

static void judge_attempt(story *result, const discovery *open, const discovery_step *one,
                          const evidence *shown)
{
    static const uridoa_finding codes[STEP_OUTCOME_COUNT] = {
        [STEP_SILENT] = URIDOA_TARGET_SILENT,
        [STEP_REFUSED] = URIDOA_TARGET_REFUSED,
        [STEP_ALERT] = URIDOA_TARGET_TLS_ALERT,
        [STEP_WRONG_SERVICE] = URIDOA_TARGET_WRONG_SERVICE,
        [STEP_UNAVAILABLE] = URIDOA_TARGET_UNAVAILABLE,
        [STEP_REPLY_LOST] = URIDOA_TARGET_REPLY_LOST,
    };
    g_autofree char *outcome = narrate_outcome(one);
    if (one->kind == STEP_DNS_TCP) {
        report(result, at_step(URIDOA_LOOKUP_TRUNCATED, open, one),
               "The answer was truncated, and over tcp %s: %s",
               say_endpoint(&one->peer, one->attempt.port).text, outcome);
        return;
    }
    g_autofree char *who = narrate_target(open, one);
    story_finding found = at_step(codes[one->outcome], open, one);
    found.remedy = remedy_for_attempt(open, one, shown, &found.dead_host);
    found.host = one->peer;
    if (one->kind == STEP_NEIGHBOUR) {
        report(result, found, "%s is not on the link: nothing answered %s", who,
               address_is_ipv4(&one->peer) ? "ARP" : "neighbour discovery");
    } else {
        report(result, found, "%s, %s port %u: %s%s", who, transport_names[one->attempt.transport],
               one->attempt.port, outcome,
               open->is_unfinished && connection_is_waiting(&one->attempt.link) ? " so far" : "");
    }
}

static void judge_reply(story *result, const discovery *open, const discovery_step *one)
{
    const connection *link = &one->attempt.link;
    g_autofree char *who = narrate_target(open, one);
    if (step_is_slow(one)) {
        report(result, at_step(URIDOA_TARGET_SLOW, open, one), "%s, %s port %u: the reply took %s",
               who, transport_names[one->attempt.transport], one->attempt.port,
               say_duration((one->last - link->asked_at) / MICROSECOND).text);
    }
    if (link->reply.kind == REPLY_ERROR && !reply_asks_again(link->reply)) {
        g_autofree char *error = narrate_error(link->reply.error_code);
        report(result, at_step(URIDOA_KERBEROS_ERROR, open, one), "%s refused the request: %s", who,
               error);
    }
}

static bool was_contacted(const discovery *open, uint8_t host)
{
    for (size_t at = 0; at < open->steps->len; at++) {
        const discovery_step *one = step_at(open, at);
        if (step_is_for_target(one) &&
            (one->attempt.presumed || target_at(open, one->attempt.target)->host == host)) {
            return true;
        }
    }
    return false;
}

static bool was_tried(const discovery *open, size_t index)
{
    const discovery_target *wanted = target_at(open, index);
    for (size_t at = 0; at < open->steps->len; at++) {
        const discovery_step *one = step_at(open, at);
        if (step_is_for_target(one) &&
            (one->attempt.presumed || one->attempt.target == index ||
             (one->kind == STEP_NEIGHBOUR &&
              target_at(open, one->attempt.target)->host == wanted->host))) {
            return true;
        }
    }
    /* The client may have no route to it, which leaves no packet. */
    const target_host *host = host_at(open, wanted->host);
    return (host->lookups > 0 || (host->form == HOST_LITERAL &&
                                  host->versions[version_of(&open->client)] != ADDRESS_FOUND)) &&
           !was_contacted(open, wanted->host);
}

/* A KDC behind a proxy counts as another scheme. */
static bool has_same_scheme(const discovery_target *one, const discovery_target *other)
{
    const char *text = one->rdata + strcspn(one->rdata, "\"");
    return one->speaks == other->speaks &&
           g_ascii_strncasecmp(text, other->rdata + strcspn(other->rdata, "\""),
                               strcspn(text, ":") + 1) == 0;
}

/* A client that needs the primary KDC passes the others over, and one may know only one scheme. */
static void judge_order(story *result, const discovery *open, const discovery_step *used)
{
    const discovery_target *chosen = target_at(open, used->attempt.target);
    bool is_shown = open->locates == LOCATE_BY_URI && !infer_other_program(open, used) &&
                    !open->overflowed && !open->has_unlisted &&
                    open->began != BEGAN_WITH_KEPT_ANSWER;
    for (size_t at = 0; is_shown && at < open->targets->len; at++) {
        const discovery_target *better = target_at(open, at);
        if (better->priority < chosen->priority && has_same_scheme(better, chosen) &&
            target_takes(better, used->attempt.transport) &&
            (better->primary || !chosen->primary) && !was_tried(open, at)) {
            report(result, at_step(URIDOA_TARGET_ORDER, open, used),
                   "The client used %s at priority %u, without trying %s at %u",
                   host_at(open, chosen->host)->name, chosen->priority,
                   host_at(open, better->host)->name, better->priority);
        }
    }
}

static const char *say_lack(const target_host *host)
{
    if (host_is(host, ADDRESS_NO_NAME)) {
        return "does not exist";
    }
    return host_is(host, ADDRESS_UNWANTED)
               ? "has no A record, and the client asked for no other address"
               : "has neither an A nor an AAAA record";
}

/* The host's loopback or unspecified address, or NULL. A KDC may well run on the client's host, and
 * few captures include the loopback. So it counts only if the client is seen to get nothing there.
 */
static const address *find_local_address(const discovery *open, uint8_t host)
{
    bool is_in_vain = false;
    for (size_t at = 0; at < open->steps->len; at++) {
        const discovery_step *one = step_at(open, at);
        is_in_vain |= one->kind == STEP_CONNECTION && address_is_loopback(&one->peer) &&
                      outcome_is_bad(one->outcome);
        if (one->kind == STEP_CONNECTION && address_is_loopback(&one->peer) &&
            one->outcome == STEP_REPLIED) {
            return NULL;
        }
    }
    const discovery_step *last = discovery_last_step(open, STEP_CONNECTION);
    is_in_vain |= last != NULL && !address_is_loopback(&last->peer);
    for (size_t at = 0; host_at(open, host)->lookups > 0 && at < open->addresses->len; at++) {
        const host_address *one = address_at(open, at);
        if (one->host == host && (address_is_unspecified(&one->address) ||
                                  (is_in_vain && address_is_loopback(&one->address)))) {
            return &one->address;
        }
    }
    return NULL;
}

/* A host is reported with the first record that names it. */
static void judge_hosts(story *result, const discovery *open, uridoa_finding sought)
{
    bool judged[LIMIT_HOSTS] = {false};
    for (size_t at = 0; at < length_of(open->targets); at++) {
        const discovery_target *one = target_at(open, at);
        const target_host *host = host_at(open, one->host);
        if (sought == URIDOA_TARGET_NO_ADDRESS && host->lookups > 0 && host_has_no_address(host) &&
            !judged[one->host]) {
            report(result,
                   (story_finding){.code = URIDOA_TARGET_NO_ADDRESS,
                                   .frame = host->frame,
                                   .rdata = one->rdata,
                                   .remedy = remedy_for_missing_address(open, one->host)},
                   "%s %s", host->name, say_lack(host));
        }
        const address *local =
            sought == URIDOA_TARGET_LOCAL && host->form != HOST_LITERAL && !judged[one->host]
                ? find_local_address(open, one->host)
                : NULL;
        if (local != NULL) {
            report(result,
                   (story_finding){.code = URIDOA_TARGET_LOCAL,
                                   .frame = step_at(open, 0)->frame,
                                   .rdata = one->rdata},
                   "%s resolves to %s, which is the client's own host", host->name,
                   say_address(local).text);
        }
        judged[one->host] = true;
    }
}

/* The first finding about a target; or without one, the last warning. */
static const char *cause_of_failure(const story *result)
{
    const char *cause = "";
    for (guint at = 0; at < result->findings->len; at++) {
        const story_finding *one = story_finding_at(result, at);
        const uridoa_finding_info *info = uridoa_finding_describe(one->code);
        if (finding_is_about_target(one->code)) {
            return one->message;
        }
        cause = info->severity != URIDOA_NOTE ? one->message : cause;
    }
    return cause;
}

static void judge_failure(story *result, const discovery *open)
{
    story_finding found = {
        .code = URIDOA_DISCOVERY_FAILED, .frame = step_at(open, 0)->frame, .rdata = ""};
    if (length_of(open->targets) > 0) {
        found.rdata = open->targets->len == 1 ? target_at(open, 0)->rdata : "";
        report(result, found, "The client %s %s, and reached none. %s",
               open->locates == LOCATE_WITHOUT_DNS ? "tried" : "was given",
               say_count(targets_count_usable(open),
                         open->began == BEGAN_AFTER_TOO_BIG ? "TCP target" : "target")
                   .text,
               cause_of_failure(result));
        return;
    }
    const discovery_step *last = discovery_last_step(open, STEP_URI);
    found.code = URIDOA_DISCOVERY_EMPTY;
    found.remedy = remedy_for_emptiness(open);
    if (last == NULL) {
        report(result, found, "The client got no SRV records");
    } else if (last->outcome == STEP_ANSWERED) {
        report(result, found,
               "The client could use none of the URI records, and got no SRV records");
    } else {
        report(result, found, "The client got neither URI nor SRV records");
    }
}

static void judge_waits_for_dns(story *result, const discovery *open)
{
    const host_lookup *before = &open->before_attempt;
    uint64_t longest = time_since(before->asked.time, before->answered);
    story_finding found = {
        .code = URIDOA_LOOKUP_RETRIED, .frame = before->asked.frame, .rdata = ""};
    if (time_since(before->asked.time, before->last_query) >= SILENCE_LEAST) {
        report(result, found,
               "Just before the request, %s was silent, and the answer for addresses came after "
               "%s, from %s",
               say_address(&before->server).text, say_duration(longest / MICROSECOND).text,
               say_address(&before->answerer).text);
        return;
    }
    uint64_t total = longest;
    address slowest = before->answerer;
    for (size_t at = 0; at < open->steps->len; at++) {
        const discovery_step *one = step_at(open, at);
        uint64_t wait = step_is_lookup(one) && one->tries == 1 && one->answer_frame != 0 &&
                                step_unanswered_half(one) == NULL
                            ? one->last - one->start
                            : 0;
        total += wait;
        if (wait > longest) {
            longest = wait;
            slowest = one->lookup.answerer;
            found.frame = one->frame;
        }
    }
    if (total > SLOW_LOOKUPS) {
        found.code = URIDOA_LOOKUP_SLOW;
        report(result, found,
               "The client waited %s for DNS answers. The slowest came from %s, after %s",
               say_duration(total / MICROSECOND).text, say_address(&slowest).text,
               say_duration(longest / MICROSECOND).text);
    }
}

void findings_add(story *result, const discovery *open, const evidence *shown)
{
    judge_hosts(result, open, URIDOA_TARGET_LOCAL);
    for (size_t at = 0; at < open->steps->len; at++) {
        const discovery_step *one = step_at(open, at);
        if (step_is_lookup(one)) {
            judge_lookup(result, open, at, shown);
        } else if (outcome_is_bad(one->outcome)) {
            judge_attempt(result, open, one, shown);
        } else if (one->kind == STEP_CONNECTION && one->outcome == STEP_REPLIED) {
            judge_reply(result, open, one);
            judge_order(result, open, one);
        }
    }
    judge_waits_for_dns(result, open);
    judge_hosts(result, open, URIDOA_TARGET_NO_ADDRESS);
    if (result->verdict == VERDICT_FAILED) {
        judge_failure(result, open);
    }
}
