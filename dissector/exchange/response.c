#include "exchange/response.h"

#include <uridoa/registry.h>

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
        return has_alias ? RESPONSE_ALIAS : RESPONSE_OTHER_TYPE;
    }
    if (!uridoa_message_is_referral(message)) {
        return RESPONSE_NO_DATA;
    }
    return refers_upward(message) ? RESPONSE_UPWARD : RESPONSE_REFERRAL;
}
