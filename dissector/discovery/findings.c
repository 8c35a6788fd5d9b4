/* What went wrong in a discovery, as findings of the decoder's table. */
#include "base/words.h"
#include "discovery/discovery.h"

static bool is_about_target(uridoa_finding code)
{
    return g_str_has_prefix(uridoa_finding_describe(code)->code, "target-");
}

/* A lookup's finding is told once. So is a target's for each record or, without one, each text. */
G_GNUC_PRINTF(5, 6)
static void report(story *told, uridoa_finding code, uint64_t frame_number, const char *rdata,
                   const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    g_autofree char *message = g_strdup_vprintf(format, arguments);
    va_end(arguments);
    bool by_text = is_about_target(code) && *rdata == '\0';
    for (guint at = 0; at < told->findings->len; at++) {
        const story_finding *known = story_finding_at(told, at);
        if (known->code == code &&
            (by_text ? strcmp(known->message, message) : strcmp(known->rdata, rdata)) == 0) {
            return;
        }
    }
    story_finding added = {code, frame_number, g_steal_pointer(&message), g_strdup(rdata)};
    g_array_append_val(told->findings, added);
}

/* True if a later lookup of the same name got an answer to go by. */
static bool is_made_good(const discovery *open, size_t index)
{
    const step *failed = step_at(open, index);
    for (size_t at = index + 1; at < open->steps->len; at++) {
        const step *one = step_at(open, at);
        if (one->kind == failed->kind && strcmp(one->lookup.name, failed->lookup.name) == 0 &&
            one->outcome != STEP_UNKNOWN && !outcome_is_bad(one->outcome)) {
            return true;
        }
    }
    return false;
}

static void judge_lookup(story *told, const discovery *open, size_t index)
{
    const step *one = step_at(open, index);
    const char *question = narrate_question(one);
    const char *name = one->lookup.name;
    phrase server = say_address(&one->peer);
    uint16_t rcode = one->lookup.rcode;
    char spare[URIDOA_MNEMONIC_SIZE];
    /* With these a server only tells the client how to ask. */
    bool negotiates = rcode == URIDOA_RCODE_BADCOOKIE || rcode == URIDOA_RCODE_BADVERS ||
                      rcode == URIDOA_RCODE_FORMERR;
    if (one->outcome == STEP_SILENT) {
        bool firewall = one->kind == STEP_URI && open->server_answers_others;
        report(told, URIDOA_LOOKUP_UNANSWERED, one->frame, "",
               "%s never answered the query for %s of %s%s", server.text, question, name,
               firewall ? " It answered other types, so a firewall is likely" : "");
    } else if (one->outcome == STEP_REFUSED && !is_made_good(open, index)) {
        report(told, URIDOA_LOOKUP_UNANSWERED, one->frame, "",
               "The query for %s did not get to %s: %s", question, server.text,
               one->lookup.refusal);
    } else if (one->outcome == STEP_ERROR && !(negotiates && is_made_good(open, index))) {
        report(told, URIDOA_LOOKUP_ERROR, one->frame, "", "%s gave %s for %s of %s",
               say_address(&one->lookup.answerer).text, uridoa_rcode_name(rcode, spare), question,
               name);
    } else if (one->tries > 1 && one->outcome != STEP_UNKNOWN && !outcome_is_bad(one->outcome)) {
        report(told, URIDOA_LOOKUP_RETRIED, one->frame, "",
               "%s was silent, and the answer for %s came after %s, from %s", server.text, question,
               say_duration((one->last - one->start) / MICROSECOND).text,
               say_address(&one->lookup.answerer).text);
    }
    if (one->kind == STEP_SRV && one->lookup.usable > 0 && !one->lookup.for_primary) {
        report(told, URIDOA_LOOKUP_SRV_FALLBACK, one->frame, "",
               "Without URI records to use, the client got SRV records at %s", name);
    }
}

static void judge_attempt(story *told, const discovery *open, const step *one)
{
    g_autofree char *outcome = narrate_outcome(one);
    if (one->kind == STEP_DNS_TCP) {
        report(told, URIDOA_LOOKUP_TRUNCATED, one->frame, "",
               "The answer was truncated, and over tcp %s: %s",
               say_endpoint(&one->peer, one->attempt.port).text, outcome);
        return;
    }
    g_autofree char *who = narrate_target(open, one);
    const char *rdata = one->attempt.presumed ? "" : target_at(open, one->attempt.target)->rdata;
    if (one->kind == STEP_NEIGHBOUR) {
        report(told, URIDOA_TARGET_SILENT, one->frame, rdata,
               "%s is not on the link: nothing answered %s", who,
               address_is_ipv4(&one->peer) ? "ARP" : "neighbour discovery");
        return;
    }
    static const uridoa_finding codes[STEP_OUTCOME_COUNT] = {
        [STEP_SILENT] = URIDOA_TARGET_SILENT,
        [STEP_REFUSED] = URIDOA_TARGET_REFUSED,
        [STEP_ALERT] = URIDOA_TARGET_TLS_ALERT,
        [STEP_WRONG_SERVICE] = URIDOA_TARGET_WRONG_SERVICE,
        [STEP_UNAVAILABLE] = URIDOA_TARGET_UNAVAILABLE,
        [STEP_REPLY_LOST] = URIDOA_TARGET_REPLY_LOST,
    };
    report(told, codes[one->outcome], one->frame, rdata, "%s, %s port %u: %s", who,
           transport_names[one->attempt.transport], one->attempt.port, outcome);
}

static void judge_reply(story *told, const discovery *open, const step *one)
{
    const connection *link = &one->attempt.link;
    g_autofree char *who = narrate_target(open, one);
    const char *rdata = one->attempt.presumed ? "" : target_at(open, one->attempt.target)->rdata;
    if (step_is_slow(one)) {
        report(told, URIDOA_TARGET_SLOW, one->frame, rdata, "%s, %s port %u: the reply took %s",
               who, transport_names[one->attempt.transport], one->attempt.port,
               say_duration((one->last - link->asked_at) / MICROSECOND).text);
    }
    if (link->reply.kind == REPLY_ERROR && !reply_asks_again(link->reply)) {
        g_autofree char *error = narrate_error(link->reply.error_code);
        report(told, URIDOA_KERBEROS_ERROR, one->frame, rdata, "%s refused the request: %s", who,
               error);
    }
}

static bool was_contacted(const discovery *open, uint8_t host)
{
    for (size_t at = 0; at < open->steps->len; at++) {
        const step *one = step_at(open, at);
        if (step_is_for_target(one) &&
            (one->attempt.presumed || target_at(open, one->attempt.target)->host == host)) {
            return true;
        }
    }
    return false;
}

static bool was_tried(const discovery *open, size_t index)
{
    const target *wanted = target_at(open, index);
    for (size_t at = 0; at < open->steps->len; at++) {
        const step *one = step_at(open, at);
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

/* A client that needs the primary KDC passes the others over, and one may know only one scheme. */
static void judge_order(story *told, const discovery *open, const step *used)
{
    const target *chosen = target_at(open, used->attempt.target);
    bool is_shown = !used->attempt.joined && !open->overflowed;
    for (size_t at = 0; is_shown && at < open->targets->len; at++) {
        const target *better = target_at(open, at);
        if (better->priority < chosen->priority && better->scheme == chosen->scheme &&
            target_takes(better, used->attempt.transport) &&
            (better->primary || !chosen->primary) && !was_tried(open, at)) {
            report(told, URIDOA_TARGET_ORDER, used->frame, chosen->rdata,
                   "The client used %s at priority %u, without trying %s at %u",
                   host_at(open, chosen->host)->name, chosen->priority,
                   host_at(open, better->host)->name, better->priority);
        }
    }
}

static void judge_hosts(story *told, const discovery *open)
{
    for (size_t at = 0; at < length_of(open->hosts); at++) {
        const target_host *host = host_at(open, at);
        size_t first = 0;
        while (host_has_no_address(host) && target_at(open, first)->host != at) {
            first++;
        }
        if (host_has_no_address(host)) {
            report(told, URIDOA_TARGET_NO_ADDRESS, host->frame, target_at(open, first)->rdata,
                   "%s %s", host->name,
                   host_is(host, ADDRESS_NO_NAME) ? "does not exist"
                                                  : "has neither an A nor an AAAA record");
        }
    }
}

static void judge_failure(story *told, const discovery *open)
{
    const step *first = step_at(open, 0);
    if (length_of(open->targets) == 0) {
        const step *last = discovery_last_step(open, STEP_URI);
        bool unusable = last != NULL && last->outcome == STEP_ANSWERED;
        report(told, URIDOA_DISCOVERY_EMPTY, first->frame, "", "%s",
               unusable ? "The client could use none of the URI records, and got no SRV records"
                        : "The client got neither URI nor SRV records");
        return;
    }
    const char *cause = "";
    for (guint at = told->findings->len; at-- > 0;) {
        if (story_finding_at(told, at)->code != URIDOA_LOOKUP_SRV_FALLBACK &&
            (*cause == '\0' || is_about_target(story_finding_at(told, at)->code))) {
            cause = story_finding_at(told, at)->message;
        }
    }
    const char *rdata = open->targets->len == 1 ? target_at(open, 0)->rdata : "";
    report(told, URIDOA_DISCOVERY_FAILED, first->frame, rdata,
           "The client was given %s, and reached none. %s",
           say_count(open->targets->len, "target").text, cause);
}

static int compare_severities(const void *left, const void *right)
{
    return (int)uridoa_finding_describe(((const story_finding *)right)->code)->severity -
           (int)uridoa_finding_describe(((const story_finding *)left)->code)->severity;
}

void findings_add(story *told, const discovery *open)
{
    for (size_t at = 0; at < open->steps->len; at++) {
        const step *one = step_at(open, at);
        if (step_is_lookup(one)) {
            judge_lookup(told, open, at);
        } else if (outcome_is_bad(one->outcome)) {
            judge_attempt(told, open, one);
        }
        if (one->kind == STEP_CONNECTION && one->outcome == STEP_REPLIED) {
            judge_reply(told, open, one);
            judge_order(told, open, one);
        }
    }
    judge_hosts(told, open);
    if (told->verdict == VERDICT_FAILED) {
        judge_failure(told, open);
        /* That leads, whatever its severity. */
        story_finding *all = (story_finding *)(void *)told->findings->data;
        story_finding failure = all[told->findings->len - 1];
        memmove(all + 1, all, (told->findings->len - 1) * sizeof *all);
        all[0] = failure;
    }
    g_array_sort(told->findings, compare_severities); /* which is stable */
}
