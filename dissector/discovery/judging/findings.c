#include "discovery/judging/findings.h"

#include "base/bounds.h"
#include "base/words.h"
#include "discovery/following/inferences.h"
#include "discovery/following/targets.h"
#include "discovery/judging/remedies.h"
#include "discovery/result/narration.h"

/* `found` has all but the message. Takes over its remedy. */
G_GNUC_PRINTF(3, 4)
static void report(discovery_result *result, result_finding found, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    found.message = g_strdup_vprintf(format, arguments);
    va_end(arguments);
    result_add_finding(result, &found);
    g_free(found.message);
    g_free(found.remedy);
}

static result_finding at_step(uridoa_finding code, const discovery *disc,
                              const discovery_step *step)
{
    bool has_record = step_is_for_target(step) && !step->attempt.presumed;
    return (result_finding){.code = code,
                            .frame = step->frame,
                            .rdata =
                                has_record ? target_at(disc, step->attempt.target)->rdata : ""};
}

/* True if a later lookup of the same name got an answer to go by. */
static bool is_answered_later(const discovery *disc, size_t index)
{
    const discovery_step *failed = step_at(disc, index);
    for (size_t at = index + 1; at < disc->steps->len; at++) {
        const discovery_step *step = step_at(disc, at);
        if (step->kind == failed->kind && strcmp(step->lookup.name, failed->lookup.name) == 0 &&
            step->outcome != STEP_UNKNOWN && !outcome_is_bad(step->outcome)) {
            return true;
        }
    }
    return false;
}

static void judge_lookup(discovery_result *result, const discovery *disc, size_t index,
                         const evidence *shown)
{
    const discovery_step *step = step_at(disc, index);
    const char *question = narrate_question(step);
    const char *name = step->lookup.name;
    phrase server = say_address(&step->peer);
    uint16_t rcode = step->lookup.rcode;
    /* With these a server only tells the client how to ask. */
    bool negotiates = rcode == URIDOA_RCODE_BADCOOKIE || rcode == URIDOA_RCODE_BADVERS ||
                      rcode == URIDOA_RCODE_FORMERR;
    result_finding unanswered = at_step(URIDOA_LOOKUP_UNANSWERED, disc, step);
    if (step->outcome == STEP_SILENT) {
        bool firewall = step->kind == STEP_URI && evidence_lacks_only_uri(shown, &step->peer);
        unanswered.remedy = remedy_for_silent_lookup(disc, step, shown);
        report(result, unanswered, "%s %s the query for %s of %s%s", server.text,
               disc->is_unfinished ? "has so far not answered" : "never answered", question, name,
               firewall ? " It answered other types, so a firewall is likely" : "");
    } else if (step->tries > 1 && step_unanswered_half(step) != NULL &&
               step != step_at(disc, disc->steps->len - 1)) {
        unanswered.remedy = remedy_for_silent_lookup(disc, step, shown);
        report(result, unanswered,
               "%s never answered the query for %s of %s It answered the other query for addresses",
               server.text, step_unanswered_half(step), name);
    } else if (step->outcome == STEP_REFUSED && !is_answered_later(disc, index)) {
        report(result, at_step(URIDOA_LOOKUP_UNANSWERED, disc, step),
               "The query for %s did not get to %s: %s", question, server.text,
               step->lookup.refusal);
    } else if (step->outcome == STEP_WRONG_ANSWER) {
        g_autofree char *what = narrate_wrong_answer(step);
        report(result, at_step(URIDOA_LOOKUP_WRONG_ANSWER, disc, step),
               "The client asked %s for %s, but %s", server.text, question, what);
    } else if (step->outcome == STEP_ERROR && !(negotiates && is_answered_later(disc, index))) {
        const char *cause = step->lookup.extended_error;
        result_finding found = at_step(URIDOA_LOOKUP_ERROR, disc, step);
        found.remedy = remedy_for_dns_error(step);
        report(result, found, "%s gave %s for %s of %s%s%s",
               say_address(&step->lookup.answerer).text, narrate_dns_error(step).text, question,
               name, cause != NULL ? " It says: " : "", cause != NULL ? cause : "");
    } else if (step->tries > 1 && step->outcome != STEP_UNKNOWN && !outcome_is_bad(step->outcome)) {
        report(result, at_step(URIDOA_LOOKUP_RETRIED, disc, step),
               "%s was silent, and the answer for %s came after %s, from %s", server.text, question,
               say_duration((step->last - step->start) / MICROSECOND).text,
               say_address(&step->lookup.answerer).text);
    }
    if (step->kind == STEP_SRV && disc->locates == LOCATE_BY_URI && step->lookup.usable > 0 &&
        !step->lookup.for_primary) {
        report(result, at_step(URIDOA_LOOKUP_SRV_FALLBACK, disc, step),
               "Without URI records to use, the client got SRV records at %s", name);
    }
}

static void judge_attempt(discovery_result *result, const discovery *disc,
                          const discovery_step *step, const evidence *shown)
{
    static const uridoa_finding codes[STEP_OUTCOME_COUNT] = {
        [STEP_SILENT] = URIDOA_TARGET_SILENT,
        [STEP_REFUSED] = URIDOA_TARGET_REFUSED,
        [STEP_ALERT] = URIDOA_TARGET_TLS_ALERT,
        [STEP_WRONG_SERVICE] = URIDOA_TARGET_WRONG_SERVICE,
        [STEP_UNAVAILABLE] = URIDOA_TARGET_UNAVAILABLE,
        [STEP_REPLY_LOST] = URIDOA_TARGET_REPLY_LOST,
    };
    g_autofree char *outcome = narrate_outcome(step);
    if (step->kind == STEP_DNS_TCP) {
        report(result, at_step(URIDOA_LOOKUP_TRUNCATED, disc, step),
               "The answer was truncated, and over tcp %s: %s",
               say_endpoint(&step->peer, step->attempt.port).text, outcome);
        return;
    }
    g_autofree char *who = narrate_target(disc, step);
    result_finding found = at_step(codes[step->outcome], disc, step);
    found.remedy = remedy_for_attempt(disc, step, shown, &found.dead_host);
    found.host = step->peer;
    if (step->kind == STEP_NEIGHBOUR) {
        report(result, found, "%s is not on the link: nothing answered %s", who,
               address_is_ipv4(&step->peer) ? "ARP" : "neighbour discovery");
    } else {
        report(result, found, "%s, %s port %u: %s%s", who, transport_names[step->attempt.transport],
               step->attempt.port, outcome,
               disc->is_unfinished && connection_is_waiting(&step->attempt.link) ? " so far" : "");
    }
}

static void judge_reply(discovery_result *result, const discovery *disc, const discovery_step *step)
{
    const connection *link = &step->attempt.link;
    g_autofree char *who = narrate_target(disc, step);
    if (step_is_slow(step)) {
        report(result, at_step(URIDOA_TARGET_SLOW, disc, step), "%s, %s port %u: the reply took %s",
               who, transport_names[step->attempt.transport], step->attempt.port,
               say_duration((step->last - link->asked_at) / MICROSECOND).text);
    }
    if (link->reply.kind == REPLY_ERROR && !reply_asks_again(link->reply)) {
        g_autofree char *error = narrate_error(link->reply.error_code);
        report(result, at_step(URIDOA_KERBEROS_ERROR, disc, step), "%s refused the request: %s",
               who, error);
    }
}

static bool was_contacted(const discovery *disc, uint8_t host)
{
    for (size_t at = 0; at < disc->steps->len; at++) {
        const discovery_step *step = step_at(disc, at);
        if (step_is_for_target(step) &&
            (step->attempt.presumed || target_at(disc, step->attempt.target)->host == host)) {
            return true;
        }
    }
    return false;
}

static bool was_tried(const discovery *disc, size_t index)
{
    const discovery_target *wanted = target_at(disc, index);
    for (size_t at = 0; at < disc->steps->len; at++) {
        const discovery_step *step = step_at(disc, at);
        if (step_is_for_target(step) &&
            (step->attempt.presumed || step->attempt.target == index ||
             (step->kind == STEP_NEIGHBOUR &&
              target_at(disc, step->attempt.target)->host == wanted->host))) {
            return true;
        }
    }
    /* The client may have no route to it, which leaves no packet. */
    const target_host *host = host_at(disc, wanted->host);
    return (host->lookups > 0 || (host->form == HOST_LITERAL &&
                                  host->versions[version_of(&disc->client)] != ADDRESS_FOUND)) &&
           !was_contacted(disc, wanted->host);
}

/* A KDC behind a proxy counts as another scheme. */
static bool has_same_scheme(const discovery_target *target, const discovery_target *other)
{
    const char *text = target->rdata + strcspn(target->rdata, "\"");
    return target->speaks == other->speaks &&
           g_ascii_strncasecmp(text, other->rdata + strcspn(other->rdata, "\""),
                               strcspn(text, ":") + 1) == 0;
}

/* A client that needs the primary KDC passes the others over, and one may know only one scheme. */
static void judge_order(discovery_result *result, const discovery *disc, const discovery_step *used)
{
    const discovery_target *chosen = target_at(disc, used->attempt.target);
    bool is_shown = disc->locates == LOCATE_BY_URI && !infer_other_program(disc, used) &&
                    !disc->overflowed && !disc->has_unlisted &&
                    disc->began != BEGAN_WITH_KEPT_ANSWER;
    for (size_t at = 0; is_shown && at < disc->targets->len; at++) {
        const discovery_target *better = target_at(disc, at);
        if (better->priority < chosen->priority && has_same_scheme(better, chosen) &&
            target_takes(better, used->attempt.transport) &&
            (better->primary || !chosen->primary) && !was_tried(disc, at)) {
            report(result, at_step(URIDOA_TARGET_ORDER, disc, used),
                   "The client used %s at priority %u, without trying %s at %u",
                   host_at(disc, chosen->host)->name, chosen->priority,
                   host_at(disc, better->host)->name, better->priority);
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
static const address *find_local_address(const discovery *disc, uint8_t host)
{
    bool is_in_vain = false;
    for (size_t at = 0; at < disc->steps->len; at++) {
        const discovery_step *step = step_at(disc, at);
        if (step->kind == STEP_CONNECTION && address_is_loopback(&step->peer)) {
            if (step->outcome == STEP_REPLIED) {
                return NULL;
            }
            is_in_vain |= outcome_is_bad(step->outcome);
        }
    }
    const discovery_step *last = discovery_last_step(disc, STEP_CONNECTION);
    is_in_vain |= last != NULL && !address_is_loopback(&last->peer);
    for (size_t at = 0; at < disc->addresses->len; at++) {
        const host_address *known = address_at(disc, at);
        if (known->host == host && (address_is_unspecified(&known->address) ||
                                    (is_in_vain && address_is_loopback(&known->address)))) {
            return &known->address;
        }
    }
    return NULL;
}

/* A host is reported with the first record that names it. */
static void judge_hosts(discovery_result *result, const discovery *disc, uridoa_finding sought)
{
    bool judged[LIMIT_HOSTS] = {false};
    for (size_t at = 0; at < length_of(disc->targets); at++) {
        const discovery_target *target = target_at(disc, at);
        const target_host *host = host_at(disc, target->host);
        if (judged[target->host] || host->lookups == 0) {
            continue;
        }
        judged[target->host] = true;
        if (sought == URIDOA_TARGET_NO_ADDRESS && host_has_no_address(host)) {
            report(result,
                   (result_finding){.code = URIDOA_TARGET_NO_ADDRESS,
                                    .frame = host->frame,
                                    .rdata = target->rdata,
                                    .remedy = remedy_for_missing_address(disc, target->host)},
                   "%s %s", host->name, say_lack(host));
        }
        const address *local =
            sought == URIDOA_TARGET_LOCAL ? find_local_address(disc, target->host) : NULL;
        if (local != NULL) {
            report(result,
                   (result_finding){.code = URIDOA_TARGET_LOCAL,
                                    .frame = step_at(disc, 0)->frame,
                                    .rdata = target->rdata},
                   "%s resolves to %s, which is the client's own host", host->name,
                   say_address(local).text);
        }
    }
}

/* The first finding about a target; or without one, the last warning. */
static const char *cause_of_failure(const discovery_result *result)
{
    const char *cause = "";
    for (guint at = 0; at < result->findings->len; at++) {
        const result_finding *finding = result_finding_at(result, at);
        const uridoa_finding_info *info = uridoa_finding_describe(finding->code);
        if (finding_is_about_target(finding->code)) {
            return finding->message;
        }
        cause = info->severity != URIDOA_NOTE ? finding->message : cause;
    }
    return cause;
}

static void judge_failure(discovery_result *result, const discovery *disc)
{
    result_finding found = {
        .code = URIDOA_DISCOVERY_FAILED, .frame = step_at(disc, 0)->frame, .rdata = ""};
    if (length_of(disc->targets) > 0) {
        found.rdata = disc->targets->len == 1 ? target_at(disc, 0)->rdata : "";
        report(result, found, "The client %s %s, and reached none. %s",
               disc->locates == LOCATE_WITHOUT_DNS ? "tried" : "was given",
               say_count(targets_count_usable(disc),
                         disc->began == BEGAN_AFTER_TOO_BIG ? "TCP target" : "target")
                   .text,
               cause_of_failure(result));
        return;
    }
    const discovery_step *last = discovery_last_step(disc, STEP_URI);
    found.code = URIDOA_DISCOVERY_EMPTY;
    found.remedy = remedy_for_emptiness(disc);
    if (last == NULL) {
        report(result, found, "The client got no SRV records");
    } else if (last->outcome == STEP_ANSWERED) {
        report(result, found,
               "The client could use none of the URI records, and got no SRV records");
    } else {
        report(result, found, "The client got neither URI nor SRV records");
    }
}

static void judge_waits_for_dns(discovery_result *result, const discovery *disc)
{
    const host_lookup *before = &disc->before_attempt;
    uint64_t longest = time_since(before->asked.time, before->answered);
    result_finding found = {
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
    for (size_t at = 0; at < disc->steps->len; at++) {
        const discovery_step *step = step_at(disc, at);
        uint64_t wait = step_is_lookup(step) && step->tries == 1 && step->answer_frame != 0 &&
                                step_unanswered_half(step) == NULL
                            ? step->last - step->start
                            : 0;
        total += wait;
        if (wait > longest) {
            longest = wait;
            slowest = step->lookup.answerer;
            found.frame = step->frame;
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

void findings_add(discovery_result *result, const discovery *disc, const evidence *shown)
{
    judge_hosts(result, disc, URIDOA_TARGET_LOCAL);
    for (size_t at = 0; at < disc->steps->len; at++) {
        const discovery_step *step = step_at(disc, at);
        if (step_is_lookup(step)) {
            judge_lookup(result, disc, at, shown);
        } else if (outcome_is_bad(step->outcome)) {
            judge_attempt(result, disc, step, shown);
        } else if (step->kind == STEP_CONNECTION && step->outcome == STEP_REPLIED) {
            judge_reply(result, disc, step);
            judge_order(result, disc, step);
        }
    }
    judge_waits_for_dns(result, disc);
    judge_hosts(result, disc, URIDOA_TARGET_NO_ADDRESS);
    if (result->verdict == VERDICT_FAILED) {
        judge_failure(result, disc);
    }
}
