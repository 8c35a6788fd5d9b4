#include "discovery/result/narration.h"

#include "base/words.h"
#include "discovery/result/result.h"

enum { ADDRESSES_NAMED_MOST = 3 };

const char *narrate_question(const discovery_step *lookup)
{
    static const char *const questions[] = {
        [STEP_URI] = "URI", [STEP_SRV] = "SRV", [STEP_ADDRESS] = "addresses"};
    return questions[lookup->kind];
}

char *narrate_target(const discovery *disc, const discovery_step *attempt)
{
    const target_host *host = host_at(disc, target_at(disc, attempt->attempt.target)->host);
    if (host->form == HOST_LITERAL || attempt->attempt.presumed) {
        return g_strdup(say_address(&attempt->peer).text);
    }
    return g_strdup_printf("%s (%s)", host->name, say_address(&attempt->peer).text);
}

char *narrate_error(uint32_t code)
{
    g_autofree char *name = kerberos_error_name(code);
    const char *meaning = kerberos_error_meaning(code);
    return meaning != NULL ? g_strdup_printf("%s (%s)", meaning, name) : g_steal_pointer(&name);
}

static char *narrate_reply(target_reply reply)
{
    static const char *const plain[REPLY_KIND_COUNT] = {
        [REPLY_OTHER] = "replied",
        [REPLY_TICKET] = "replied with a ticket",
        [REPLY_ENCRYPTED] = "replied over TLS, so the content is encrypted",
    };
    if (reply.kind != REPLY_ERROR) {
        return g_strdup(plain[reply.kind]);
    }
    if (reply_asks_again(reply)) {
        return g_strconcat("replied; ", kerberos_error_meaning(reply.error_code), NULL);
    }
    g_autofree char *error = narrate_error(reply.error_code);
    return g_strconcat("replied with an error: ", error, NULL);
}

char *narrate_outcome(const discovery_step *attempt)
{
    const connection *link = &attempt->attempt.link;
    switch (attempt->outcome) {
    case STEP_REPLIED:
        if (link->status_line != NULL) {
            return g_strconcat("replied with ", link->status_line, NULL);
        }
        return link->speaks == SPEAKS_KPASSWD && link->reply.kind == REPLY_OTHER
                   ? g_strdup("replied; whether it took the new password is encrypted")
                   : narrate_reply(link->reply);
    case STEP_REFUSED:
        return link->state == CONNECTION_REPLIED
                   ? g_strdup("replied over TLS, but the client went on to its next target")
                   : g_strdup_printf("refused (%s)", link->reason);
    case STEP_ALERT:
        return g_strdup_printf("the %s sent a fatal TLS alert (%s)",
                               link->state == CONNECTION_CLIENT_ALERT ? "client" : "server",
                               link->reason);
    case STEP_WRONG_SERVICE:
        return g_strdup_printf("replied with %s, not %s",
                               link->reason != NULL ? link->reason : "something else",
                               link->speaks == SPEAKS_TLS ? "TLS" : "Kerberos");
    case STEP_UNAVAILABLE:
        return g_strdup("replied that it is not available (KDC_ERR_SVC_UNAVAILABLE)");
    case STEP_REPLY_LOST:
        return g_strdup(link->state == CONNECTION_REPLY_CUT ? "closed in the middle of its reply"
                                                            : "only a part of its reply arrived");
    case STEP_SILENT:
        return g_strdup(connection_was_accepted(link) ? "accepted, but never replied" : "no reply");
    default:
        break;
    }
    if (link->state == CONNECTION_REPLY_NOT_SHOWN || link->state == CONNECTION_UDP_RECEIVING) {
        return g_strdup("replied, but the capture has too little of the reply to judge it");
    }
    return g_strdup(attempt->outcome == STEP_ACCEPTED ? "accepted; no reply is in the capture"
                                                      : "no reply is in the capture");
}

char *narrate_wrong_answer(const discovery_step *lookup)
{
    return lookup->lookup.questions[0].state == QUESTION_ANSWERED ||
                   lookup->lookup.questions[1].state == QUESTION_ANSWERED
               ? g_strdup("the answer had only records of another type")
               : g_strdup_printf("the reply came from %s, so the client discards it",
                                 say_address(&lookup->lookup.unexpected_source).text);
}

phrase narrate_dns_error(const discovery_step *lookup)
{
    char spare[URIDOA_MNEMONIC_SIZE];
    phrase said;
    g_strlcpy(said.text,
              lookup->lookup.rcode == URIDOA_RCODE_NOERROR
                  ? "a referral instead of an answer"
                  : uridoa_rcode_name(lookup->lookup.rcode, spare),
              sizeof said.text);
    return said;
}

static void append_addresses(GString *text, const discovery *disc, uint8_t host)
{
    size_t count = 0;
    for (size_t at = 0; at < disc->addresses->len; at++) {
        if (address_at(disc, at)->host == host && count++ < ADDRESSES_NAMED_MOST) {
            g_string_append_printf(text, "%s%s", count > 1 ? ", " : "",
                                   say_address(&address_at(disc, at)->address).text);
        }
    }
    if (count > ADDRESSES_NAMED_MOST) {
        g_string_append_printf(text, " and %zu more", count - ADDRESSES_NAMED_MOST);
    }
}

static void append_result(GString *text, const discovery *disc, const discovery_step *step)
{
    static const char *const plain[STEP_OUTCOME_COUNT] = {
        [STEP_UNKNOWN] = "no response is in the capture",
        [STEP_REDIRECTED] = "an alias or a referral",
        [STEP_TRUNCATED] = "truncated",
        [STEP_DAMAGED] = "the response is cut short or malformed",
        [STEP_SILENT] = "no reply",
    };
    if (step->outcome == STEP_ANSWERED && step->kind == STEP_ADDRESS) {
        append_addresses(text, disc, step->lookup.host);
    } else if (step->outcome == STEP_ANSWERED) {
        g_string_append(text, say_count(step->lookup.records, "record").text);
        if (step->lookup.usable < step->lookup.records) {
            g_string_append_printf(text, ", %s usable",
                                   step->lookup.usable > 0 ? say_number(step->lookup.usable).text
                                                           : "none");
        }
    } else if (step->outcome == STEP_NEGATIVE) {
        g_string_append(text, step->lookup.rcode == URIDOA_RCODE_NXDOMAIN ? "no such name"
                                                                          : "no records");
    } else if (step->outcome == STEP_WRONG_ANSWER) {
        g_autofree char *what = narrate_wrong_answer(step);
        g_string_append(text, what);
    } else if (step->outcome == STEP_ERROR) {
        g_string_append(text, narrate_dns_error(step).text);
    } else {
        g_string_append(text, step->outcome == STEP_REFUSED ? step->lookup.refusal
                                                            : plain[step->outcome]);
    }
}

static void append_lookup(GString *text, const discovery *disc, const discovery_step *step)
{
    bool answered = step->outcome != STEP_UNKNOWN && step->outcome != STEP_SILENT &&
                    step->outcome != STEP_WRONG_ANSWER;
    bool elsewhere = answered && !address_equal(&step->peer, &step->lookup.answerer);
    if (step->kind == STEP_ADDRESS && step->outcome == STEP_ANSWERED) {
        g_string_append_printf(text, "%s is ", step->lookup.name);
    } else {
        g_string_append_printf(text, "asks %s%s for %s", say_address(&step->peer).text,
                               step->lookup.over_tcp ? " over TCP" : "", narrate_question(step));
        if (step->kind != STEP_URI || strcmp(step->lookup.name, disc->name) != 0) {
            g_string_append_printf(text, " of %s", step->lookup.name);
        }
        g_string_append(text, ": ");
    }
    append_result(text, disc, step);
    if (step->tries > 1) {
        g_string_append_printf(text, ", after %u tries", step->tries);
    }
    if (elsewhere && step->outcome != STEP_REFUSED &&
        (step->tries > 1 || step->outcome == STEP_NEGATIVE)) {
        g_string_append_printf(text, ", from %s", say_address(&step->lookup.answerer).text);
    }
}

char *narrate_step(const discovery *disc, const discovery_step *step)
{
    GString *text = g_string_new(NULL);
    if (step_is_lookup(step)) {
        append_lookup(text, disc, step);
        return g_string_free(text, FALSE);
    }
    if (step->kind == STEP_NEIGHBOUR) {
        g_string_append_printf(text, "%s for %s",
                               address_is_ipv4(&step->peer) ? "ARP" : "neighbour discovery",
                               say_address(&step->peer).text);
    } else {
        g_string_append_printf(text, "%s %s", transport_names[step->attempt.transport],
                               say_endpoint(&step->peer, step->attempt.port).text);
    }
    g_string_append(text, step->attempt.presumed ? ", presumably a target: " : ": ");
    if (step->tries > 1) {
        g_string_append_printf(text, "%u attempts, ", step->tries);
    }
    g_autofree char *outcome = narrate_outcome(step);
    return g_string_free(g_string_append(text, outcome), FALSE);
}
