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
    return uridoa_message_is_referral(message) ? RESPONSE_REFERRAL : RESPONSE_NO_DATA;
}
