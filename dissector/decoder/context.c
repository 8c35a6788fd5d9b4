#include "context.h"

#include "host.h"
#include "rdata.h"
#include "uridoa/registry.h"
#include "uridoa/transfer.h"

static bool is_response(const uridoa_message *message)
{
    return (message->flags & URIDOA_FLAG_QR) != 0;
}

bool context_deletes(const uridoa_message *message, const uridoa_rr *rr)
{
    if (message->opcode == URIDOA_OPCODE_UPDATE) {
        return rr->section == URIDOA_AUTHORITY && rr->rr_class == URIDOA_CLASS_NONE;
    }
    return message->mdns && is_response(message) && rr->ttl == 0;
}

/* True if the walk got beyond the section before the message broke off. */
static bool is_section_read(const uridoa_message *message, uridoa_section section)
{
    size_t wanted = 0;
    for (uridoa_section each = 0; each <= section; each++) {
        wanted += message->counts[each];
    }
    uridoa_position position = {0};
    for (uridoa_rr rr; wanted > 0 && uridoa_message_next(message, &position, &rr);) {
        wanted--;
    }
    return wanted == 0;
}

bool uridoa_section_has_whole_sets(const uridoa_message *message, uridoa_section section)
{
    if (!is_response(message) || message->opcode != URIDOA_OPCODE_QUERY ||
        (message->flags & URIDOA_FLAG_TC) != 0) {
        return false;
    }
    if (!uridoa_message_is_transfer(message)) {
        return message->status == URIDOA_WHOLE || is_section_read(message, section);
    }
    uridoa_transfer transfer = {0};
    uridoa_transfer_follow(&transfer, message, NULL, 0);
    return message->has_question && transfer.phase == URIDOA_TRANSFER_COPIED;
}

bool context_has_signed_dname(const uridoa_message *message, const uridoa_rr *alias)
{
    uridoa_name name;
    uridoa_rr_owner(message, alias, &name);
    uridoa_position position = {0};
    for (uridoa_rr rr; uridoa_message_next(message, &position, &rr);) {
        cursor rdata = cursor_within(message->bytes, rr.rdata);
        if (rr.type == URIDOA_TYPE_RRSIG && rr.section == alias->section &&
            cursor_u16(&rdata) == URIDOA_TYPE_DNAME) {
            uridoa_name owner;
            uridoa_rr_owner(message, &rr, &owner);
            if (name.length > owner.length && uridoa_name_is_within(&name, &owner)) {
                return true;
            }
        }
    }
    return false;
}

/* False unless the answer has a CNAME record, and the question is for a service. */
static bool read_aliased_question(const uridoa_message *message, uridoa_name *asked,
                                  uridoa_service *service)
{
    uridoa_position position = {0};
    uridoa_rr rr;
    if (!is_response(message) || !message->has_question || uridoa_message_is_transfer(message) ||
        !uridoa_message_next(message, &position, &rr)) {
        return false;
    }
    uridoa_rr_owner(message, &rr, asked);
    while (uridoa_message_next(message, &position, &rr) && rr.section <= URIDOA_ANSWER) {
        if (rr.type == URIDOA_TYPE_CNAME) {
            uridoa_service_split(service, asked);
            return true;
        }
    }
    return false;
}

static bool has_unsigned_alias(const uridoa_message *message)
{
    uridoa_position position = {0};
    /* Each check walks the message again. No resolver follows a longer chain of aliases. */
    enum { ALIASES_MOST = 32 };
    unsigned aliases = 0;
    for (uridoa_rr rr; message->dnssec_ok && uridoa_message_next(message, &position, &rr) &&
                       rr.section <= URIDOA_ANSWER;) {
        if (rr.section == URIDOA_ANSWER && rr.type == URIDOA_TYPE_CNAME &&
            aliases++ < ALIASES_MOST &&
            uridoa_rr_security(message, &rr) == URIDOA_SECURITY_UNSIGNED) {
            return true;
        }
    }
    return false;
}

void context_follow_aliases(const uridoa_message *message, uridoa_member *members, size_t count)
{
    uridoa_name asked;
    uridoa_service service;
    if (message->counts[URIDOA_ANSWER] < 2 || !read_aliased_question(message, &asked, &service)) {
        return;
    }
    const uridoa_findings redirect = uridoa_finding_bit(URIDOA_URI_REDIRECT_UNSIGNED);
    /* Whoever forges an alias chooses the set, even if that set is signed. */
    bool can_be_forged = has_unsigned_alias(message);
    for (uridoa_member *member = members; member < members + count; member++) {
        if (member->rr.section != URIDOA_ANSWER || member->rr.type != URIDOA_TYPE_URI ||
            uridoa_name_equal(&member->owner, &asked)) {
            continue;
        }
        member->confirmed |= service.form > URIDOA_SERVICE_UNREGISTERED ? URIDOA_MARK_ALIASED : 0;
        if ((member->confirmed & redirect) != 0 || can_be_forged) {
            uridoa_record record;
            uridoa_record_decode(&record, message->bytes, &member->rr, NULL);
            member->confirmed &= ~redirect;
            member->confirmed |= host_leaves_domain(&record.uri.target, record.bytes, &service.base)
                                     ? URIDOA_MARK_REDIRECTS
                                     : 0;
        }
    }
}

void uridoa_record_confirm(uridoa_record *record, uridoa_findings confirmed)
{
    if ((confirmed & URIDOA_MARK_DELETED) != 0) {
        record_clear_findings(record);
        return;
    }
    record->findings |= record->suspects & confirmed;
    for (uridoa_finding each = URIDOA_DNSSEC_EXPIRED; each <= URIDOA_DNSSEC_KEY_MISSING; each++) {
        if ((confirmed & uridoa_finding_bit(each)) != 0) {
            record_report(record, each, record->rr.rdata);
        }
    }
    if ((confirmed & URIDOA_MARK_REDIRECTS) != 0) {
        record_report(record, URIDOA_URI_REDIRECT_UNSIGNED,
                      uridoa_target_endpoint(uridoa_record_target(record), record->bytes).host);
    }
    if ((confirmed & URIDOA_MARK_ALIASED) != 0) {
        record->findings &= ~URIDOA_FINDINGS_OF_LABELS;
    }
}
