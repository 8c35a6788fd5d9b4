#include "exchange/response.h"

#include "cursor.h"

#include <glib.h>
#include <uridoa/registry.h>
#include <uridoa/text.h>

bool response_has_answer(const uridoa_message *message, uint16_t type)
{
    uridoa_position position = {0};
    for (uridoa_rr rr; uridoa_message_next(message, &position, &rr) &&
                       (rr.section == URIDOA_QUESTION || rr.section == URIDOA_ANSWER);) {
        if (rr.section == URIDOA_ANSWER && rr.type == type) {
            return true;
        }
    }
    return false;
}

/* A response does not say which zone its server was asked as. So only the root, and a zone that the
 * name is not in, are surely no nearer. */
static bool refers_upward(const uridoa_message *message)
{
    uridoa_name asked = {0};
    uridoa_name zone = {0};
    uridoa_position position = {0};
    for (uridoa_rr rr; zone.length == 0 && uridoa_message_next(message, &position, &rr);) {
        if (rr.section == URIDOA_QUESTION || rr.type == URIDOA_TYPE_NS) {
            uridoa_rr_owner(message, &rr, rr.section == URIDOA_QUESTION ? &asked : &zone);
        }
    }
    return zone.length == 1 || (asked.length > 0 && !uridoa_name_is_within(&asked, &zone));
}

response_kind response_classify(const uridoa_message *message, transport carrier, bool has_records)
{
    if ((message->flags & URIDOA_FLAG_TC) != 0 && carrier != TRANSPORT_TCP) {
        return RESPONSE_TRUNCATED;
    }
    if (message->rcode != URIDOA_RCODE_NOERROR) {
        return message->rcode == URIDOA_RCODE_NXDOMAIN ? RESPONSE_NO_NAME : RESPONSE_ERROR;
    }
    if (has_records) {
        return RESPONSE_RECORDS;
    }
    if (message->status != URIDOA_WHOLE) {
        return RESPONSE_DAMAGED;
    }
    /* With an SOA record, any alias has been followed to a name without records. */
    if (!message->authority_has_soa && message->counts[URIDOA_ANSWER] > 0) {
        bool has_alias = response_has_answer(message, URIDOA_TYPE_CNAME) ||
                         response_has_answer(message, URIDOA_TYPE_DNAME);
        /* A client takes it that a resolver has followed the alias to its end. */
        const uint16_t recursed = URIDOA_FLAG_RD | URIDOA_FLAG_RA;
        if (has_alias && (message->flags & recursed) == recursed) {
            return RESPONSE_BARE_ALIAS;
        }
        return has_alias ? RESPONSE_ALIAS : RESPONSE_OTHER_TYPE;
    }
    if (!uridoa_message_is_referral(message)) {
        return RESPONSE_NO_DATA;
    }
    if (refers_upward(message)) {
        return RESPONSE_UPWARD;
    }
    return (message->flags & URIDOA_FLAG_RD) != 0 ? RESPONSE_NO_RECURSION : RESPONSE_REFERRAL;
}

bool response_offers_service(const uridoa_message *message)
{
    enum { SIZE_WITH_ROOT = 7 }; /* a priority, a weight, a port and the root's one byte */
    uridoa_position position = {0};
    for (uridoa_rr rr; uridoa_message_next(message, &position, &rr);) {
        if (rr.section == URIDOA_ANSWER && rr.type == URIDOA_TYPE_SRV &&
            rr.rdata.length > SIZE_WITH_ROOT) {
            return true;
        }
    }
    return false;
}

static char *describe_extended_error(cursor option)
{
    /* RFC 8914, section 5.2 */
    static const char *const names[] = {"Other Error",
                                        "Unsupported DNSKEY Algorithm",
                                        "Unsupported DS Digest Type",
                                        "Stale Answer",
                                        "Forged Answer",
                                        "DNSSEC Indeterminate",
                                        "DNSSEC Bogus",
                                        "Signature Expired",
                                        "Signature Not Yet Valid",
                                        "DNSKEY Missing",
                                        "RRSIGs Missing",
                                        "No Zone Key Bit Set",
                                        "NSEC Missing",
                                        "Cached Error",
                                        "Not Ready",
                                        "Blocked",
                                        "Censored",
                                        "Filtered",
                                        "Prohibited",
                                        "Stale NXDomain Answer",
                                        "Not Authoritative",
                                        "Not Supported",
                                        "No Reachable Authority",
                                        "Network Error",
                                        "Invalid Data"};
    enum { QUOTED_MOST = 200 };
    uint16_t code = cursor_u16(&option);
    size_t size = MIN(cursor_left(&option), QUOTED_MOST);
    size -= size > 0 && cursor_here(&option)[size - 1] == '\0';
    g_autofree char *text = uridoa_text_escape(cursor_here(&option), size);
    return g_strdup_printf("%s (%u)%s%s",
                           code < G_N_ELEMENTS(names) ? names[code] : "Extended error", code,
                           size > 0 ? ": " : "", text);
}

char *response_extended_error(const uridoa_message *message)
{
    enum { OPTION_EXTENDED_ERROR = 15 };
    uridoa_position position = {0};
    for (uridoa_rr rr; uridoa_message_next(message, &position, &rr);) {
        for (cursor options = cursor_within(message->bytes, rr.rdata);
             rr.type == URIDOA_TYPE_OPT && cursor_left(&options) > 0;) {
            uint16_t code = cursor_u16(&options);
            cursor option = cursor_split(&options, cursor_u16(&options));
            if (code == OPTION_EXTENDED_ERROR && cursor_left(&option) >= sizeof code) {
                return describe_extended_error(option);
            }
        }
    }
    return NULL;
}
