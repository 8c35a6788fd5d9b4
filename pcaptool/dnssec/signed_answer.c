#include "dnssec/signed_answer.h"

#include "base/bytes.h"

/* What can be said of a set without any key. */
typedef enum {
    FORM_NOT_ASKED, /* it has no signature, and nobody asked for one */
    FORM_UNSIGNED,
    FORM_PART,
    FORM_FAULTY, /* none of its signatures could count */
    FORM_SIGNED,
} set_form;

typedef struct {
    set_form form;
    uridoa_finding finding; /* of a faulty one */
    signed_set set;
} packed_link;

/* A message that breaks off may have had another signature; a pasted one has no time. */
static set_form form_of(const record_set *set, uridoa_findings faults)
{
    const uridoa_message *message = set->message;
    bool is_whole = set->extent == SET_WHOLE &&
                    (message == NULL ||
                     (message->status == URIDOA_WHOLE && set->tuple.source_kind != SOURCE_TEXT));
    if (set->signature_count == 0) {
        /* A server that lacks room may leave signatures out of the other sections. */
        bool is_due = set->zone_copy != 0 ||
                      (message != NULL && message->dnssec_ok && set->rr.section == URIDOA_ANSWER);
        return is_whole && is_due ? FORM_UNSIGNED : FORM_NOT_ASKED;
    }
    if (!is_whole) {
        return FORM_PART;
    }
    return faults != 0 ? FORM_FAULTY : FORM_SIGNED;
}

/* The layout: the form, the finding, the size of the packed set, and that set. */
uridoa_findings signed_answer_add(GByteArray *packed, const record_set *set)
{
    set = set->dname != NULL ? set->dname : set;
    g_autoptr(GByteArray) own = g_byte_array_new();
    uridoa_findings faults = signed_set_pack(own, set, signed_set_time(set));
    set_form form = form_of(set, faults);
    uridoa_finding finding = 0;
    uridoa_findings_take(&(uridoa_findings){faults}, &finding);
    append_u16(packed, form);
    append_u16(packed, finding);
    append_u16(packed, own->len >> 16);
    append_u16(packed, own->len);
    g_byte_array_append(packed, own->data, own->len);
    return form == FORM_FAULTY ? faults : 0;
}

static packed_link next_link(cursor *packed)
{
    packed_link link = {.form = (set_form)cursor_u16(packed)};
    link.finding = (uridoa_finding)cursor_u16(packed);
    cursor bytes = cursor_split(packed, cursor_u32(packed));
    link.set = signed_set_unpack(cursor_here(&bytes), cursor_left(&bytes));
    return link;
}

signed_set signed_answer_next(cursor *packed)
{
    return next_link(packed).set;
}

static signature_verdict judge_next(verifier *checks, cursor *packed, uint64_t seconds,
                                    uint32_t zone_copy)
{
    packed_link link = next_link(packed);
    switch (link.form) {
    case FORM_UNSIGNED:
        return verifier_check_unsigned(checks, &link.set.owner, seconds, zone_copy);
    case FORM_PART:
        return (signature_verdict){.state = SIGNATURE_UNCHECKED, .reason = REASON_PART_OF_SET};
    case FORM_FAULTY:
        return (signature_verdict){.state = SIGNATURE_INVALID, .finding = link.finding};
    case FORM_SIGNED:
        return verifier_check(checks, &link.set, seconds, zone_copy);
    case FORM_NOT_ASKED:
        break;
    }
    return (signature_verdict){.state = SIGNATURE_NONE};
}

signature_verdict verdict_behind_alias(signature_verdict alias, signature_verdict answer)
{
    if (verdict_is_fault(answer)) {
        return answer;
    }
    if (verdict_is_fault(alias)) {
        return (signature_verdict){.state = SIGNATURE_INVALID, .finding = alias.finding};
    }
    if (answer.state == SIGNATURE_UNCHECKED) {
        return answer;
    }
    if (alias.state == SIGNATURE_UNCHECKED) {
        return alias;
    }
    answer.reason = MIN(answer.reason, alias.reason);
    return answer;
}

signature_verdict signed_answer_judge(verifier *checks, cursor packed, uint64_t seconds,
                                      uint32_t zone_copy)
{
    signature_verdict verdict = judge_next(checks, &packed, seconds, zone_copy);
    while (cursor_left(&packed) > 0) {
        verdict = verdict_behind_alias(judge_next(checks, &packed, seconds, zone_copy), verdict);
    }
    return verdict;
}
