#include "uridoa/rrset.h"

#include "context.h"
#include "cursor.h"
#include "members.h"
#include "uridoa/registry.h"
#include "uridoa/signature.h"
#include "uridoa/transfer.h"

#include <glib.h>
#include <stdlib.h>
#include <string.h>

/* Up to this many records are handled on the stack. Real sets are smaller. */
enum { FEW = 32 };

const char *uridoa_security_name(uridoa_security security)
{
    static const char *const names[URIDOA_SECURITY_COUNT] = {"unknown", "unsigned", "signed",
                                                             "validated"};
    return names[security];
}

static int compare_choices(const void *left_item, const void *right_item)
{
    const uridoa_choice *left = *(uridoa_choice *const *)left_item;
    const uridoa_choice *right = *(uridoa_choice *const *)right_item;
    if (left->priority != right->priority) {
        return left->priority - right->priority;
    }
    if (left->weight != right->weight) {
        return right->weight - left->weight;
    }
    return (left > right) - (left < right);
}

void uridoa_select(uridoa_choice **choices, size_t count)
{
    if (count > 0) {
        qsort(choices, count, sizeof(void *), compare_choices);
    }
    uint32_t rank = 1;
    for (size_t first = 0, end = 0; first < count; first = end, rank++) {
        uint64_t sum = 0;
        for (; end < count && choices[end]->priority == choices[first]->priority; end++) {
            sum += choices[end]->weight;
        }
        for (size_t at = first; at < end; at++) {
            uridoa_choice *choice = choices[at];
            choice->rank = rank;
            choice->peers = (uint32_t)(end - first);
            choice->probability = sum > 0 ? choice->weight / (double)sum : 1.0 / choice->peers;
        }
    }
}

static int compare_sets(const uridoa_member *left, const uridoa_member *right)
{
    if (left->rr.section != right->rr.section) {
        return (int)left->rr.section - (int)right->rr.section;
    }
    if (left->rr.type != right->rr.type) {
        return left->rr.type - right->rr.type;
    }
    if (left->rr.rr_class != right->rr.rr_class) {
        return left->rr.rr_class - right->rr.rr_class;
    }
    if (left->owner.length != right->owner.length) {
        return left->owner.length - right->owner.length;
    }
    return memcmp(left->owner.wire, right->owner.wire, left->owner.length);
}

static int compare_members(const void *left_item, const void *right_item)
{
    const uridoa_member *left = *(uridoa_member *const *)left_item;
    const uridoa_member *right = *(uridoa_member *const *)right_item;
    int order = compare_sets(left, right);
    return order != 0 ? order : (left > right) - (left < right);
}

/* Gives the next RRSIG as a member of the set that it covers. */
static bool next_signature(const uridoa_message *message, uridoa_position *position,
                           uridoa_member *covered)
{
    while (message->has_signatures && uridoa_message_next(message, position, &covered->rr)) {
        if (covered->rr.type == URIDOA_TYPE_RRSIG && covered->rr.section != URIDOA_QUESTION) {
            cursor rdata = cursor_within(message->bytes, covered->rr.rdata);
            covered->rr.type = cursor_u16(&rdata);
            uridoa_rr_owner(message, &covered->rr, &covered->owner);
            return true;
        }
    }
    return false;
}

/* The index of the first member of the set that `covered` stands for, or `count`. */
static size_t find_set(uridoa_member *const *sorted, size_t count, const uridoa_member *covered)
{
    size_t low = 0;
    for (size_t high = count; low < high;) {
        size_t middle = low + (high - low) / 2;
        if (compare_sets(sorted[middle], covered) < 0) {
            low = middle + 1;
        } else {
            high = middle;
        }
    }
    return low < count && compare_sets(sorted[low], covered) == 0 ? low : count;
}

/* Marks the first member of each set that an RRSIG covers. */
static void find_signatures(const uridoa_message *message, uridoa_member **sorted, size_t count)
{
    uridoa_position position = {0};
    for (uridoa_member covered; next_signature(message, &position, &covered);) {
        size_t first = find_set(sorted, count, &covered);
        if (first < count) {
            sorted[first]->security = URIDOA_SECURITY_SIGNED;
        }
    }
}

static uridoa_security security_of(const uridoa_message *message, uridoa_section section,
                                   bool covered)
{
    bool response = (message->flags & URIDOA_FLAG_QR) != 0;
    bool vouched = response && (message->flags & URIDOA_FLAG_AD) != 0;
    /* AD does not cover the additional section (RFC 4035, section 3.2.3). */
    if (vouched && section != URIDOA_ADDITIONAL) {
        return URIDOA_SECURITY_VALIDATED;
    }
    if (covered) {
        return URIDOA_SECURITY_SIGNED;
    }
    /* A transfer may send a set's signature in another message. */
    bool absent = response && message->dnssec_ok && uridoa_message_is_complete(message) &&
                  !uridoa_message_is_transfer(message);
    return absent ? URIDOA_SECURITY_UNSIGNED : URIDOA_SECURITY_UNKNOWN;
}

uridoa_security uridoa_rr_security(const uridoa_message *message, const uridoa_rr *rr)
{
    uridoa_member member = {.rr = *rr};
    uridoa_member *set = &member;
    uridoa_rr_owner(message, rr, &member.owner);
    find_signatures(message, &set, 1);
    return security_of(
        message, rr->section,
        member.security == URIDOA_SECURITY_SIGNED ||
            (rr->type == URIDOA_TYPE_CNAME && context_has_signed_dname(message, rr)));
}

/* What the signatures over one set have shown so far. */
typedef struct {
    uridoa_findings faults;
    bool any_in_date;
} set_dates;

void uridoa_members_check_dates(const uridoa_message *message, uridoa_member *members,
                                uint64_t seconds)
{
    if (!message->has_signatures || message->our_records == 0 || message->status != URIDOA_WHOLE ||
        !uridoa_section_has_whole_sets(message, URIDOA_ANSWER)) {
        return;
    }
    size_t count = message->our_records;
    g_autofree uridoa_member **sorted = g_new(uridoa_member *, count);
    g_autofree set_dates *dates = g_new0(set_dates, count);
    for (size_t at = 0; at < count; at++) {
        sorted[at] = &members[at];
    }
    qsort(sorted, count, sizeof(void *), compare_members);
    uridoa_position position = {0};
    for (uridoa_member covered; next_signature(message, &position, &covered);) {
        uridoa_signature signature;
        size_t first = find_set(sorted, count, &covered);
        if (first < count && uridoa_signature_read(&signature, message->bytes, covered.rr.rdata) &&
            uridoa_name_is_within(&covered.owner, &signature.signer)) {
            uridoa_findings fault = uridoa_signature_check_dates(&signature, seconds);
            dates[sorted[first]->set].faults |= fault;
            dates[sorted[first]->set].any_in_date |= fault == 0;
        }
    }
    for (size_t at = 0; at < count; at++) {
        const set_dates *own = &dates[members[at].set];
        members[at].confirmed |= own->any_in_date ? 0 : uridoa_signatures_out_of_date(own->faults);
    }
}

uridoa_findings uridoa_rr_confirms(const uridoa_rr *rr, const uridoa_thresholds *thresholds)
{
    static const uridoa_thresholds defaults = {URIDOA_DEFAULT_LARGE_SIZE, URIDOA_DEFAULT_LARGE_TTL};
    thresholds = thresholds != NULL ? thresholds : &defaults;
    bool heavy =
        rr->rdata.length > thresholds->doa_large_size && rr->ttl > thresholds->doa_large_ttl;
    return heavy ? uridoa_finding_bit(URIDOA_DOA_LARGE_TTL) : 0;
}

/* Links one set's members, and ranks them if it is `whole`. `choices` is room for as many. */
static void rank_set(const uridoa_message *message, const uridoa_member *members,
                     uridoa_member **set, size_t size, bool whole, uridoa_choice **choices)
{
    uridoa_security security =
        security_of(message, set[0]->rr.section, set[0]->security == URIDOA_SECURITY_SIGNED);
    size_t ranked = 0;
    for (size_t at = 0; at < size; at++) {
        uridoa_member *member = set[at];
        member->set = (uint32_t)(set[0] - members);
        member->next = at + 1 < size ? (uint32_t)(set[at + 1] - members) : 0;
        member->security = security;
        cursor rdata = cursor_within(message->bytes, member->rr.rdata);
        member->choice = (uridoa_choice){.priority = cursor_u16(&rdata)};
        member->choice.weight = cursor_u16(&rdata);
        if (whole && member->rr.type == URIDOA_TYPE_URI && !rdata.failed &&
            !uridoa_member_is_deleted(member)) {
            choices[ranked++] = &member->choice;
        }
    }
    uridoa_select(choices, ranked);
    for (size_t at = 0; at < size; at++) {
        /* In mDNS, other responders may have more of the set. */
        if (set[at]->choice.peers == 1 && !message->mdns) {
            set[at]->confirmed |= uridoa_finding_bit(URIDOA_URI_WEB_WEIGHT);
        }
        if (security == URIDOA_SECURITY_UNSIGNED) {
            set[at]->confirmed |= uridoa_finding_bit(URIDOA_URI_REDIRECT_UNSIGNED);
        }
    }
}

void message_group_members(const uridoa_message *message, const uridoa_thresholds *thresholds,
                           uridoa_member *members)
{
    uridoa_member *few_members[FEW];
    uridoa_choice *few_choices[FEW];
    bool many = message->our_records > FEW;
    uridoa_member **sorted = many ? g_new(uridoa_member *, message->our_records) : few_members;
    uridoa_choice **choices = many ? g_new(uridoa_choice *, message->our_records) : few_choices;

    size_t count = 0;
    uridoa_position position = {0};
    while (count < message->our_records &&
           uridoa_message_next(message, &position, &members[count].rr)) {
        uridoa_member *member = &members[count];
        if (member->rr.section != URIDOA_QUESTION && uridoa_rr_is_ours(message, &member->rr)) {
            uridoa_rr_owner(message, &member->rr, &member->owner);
            member->security = URIDOA_SECURITY_UNKNOWN;
            member->confirmed = context_deletes(message, &member->rr)
                                    ? URIDOA_MARK_DELETED
                                    : uridoa_rr_confirms(&member->rr, thresholds);
            sorted[count++] = member;
        }
    }
    if (message->question_type == URIDOA_TYPE_IXFR && uridoa_message_is_transfer(message)) {
        uridoa_transfer_follow(&(uridoa_transfer){0}, message, members, count);
    }
    qsort(sorted, count, sizeof(void *), compare_members);
    find_signatures(message, sorted, count);
    uridoa_section section = URIDOA_QUESTION;
    bool whole = false;
    for (size_t first = 0, end = 1; first < count; first = end++) {
        while (end < count && compare_sets(sorted[first], sorted[end]) == 0) {
            end++;
        }
        if (section != sorted[first]->rr.section) {
            section = sorted[first]->rr.section;
            whole = uridoa_section_has_whole_sets(message, section);
        }
        rank_set(message, members, sorted + first, end - first, whole, choices);
    }
    /* An alias is an answer that is not ours. */
    if (count > 0 && (count < message->counts[URIDOA_ANSWER] ||
                      members[count - 1].rr.section != URIDOA_ANSWER)) {
        context_follow_aliases(message, members, count);
    }
    if (many) {
        g_free(sorted);
        g_free(choices);
    }
}

static uridoa_member *next_in_set(uridoa_member *members, const uridoa_member *member)
{
    return member->next != 0 ? &members[member->next] : NULL;
}

static void rank_usable(const uridoa_message *message, uridoa_member *members, uridoa_member *first)
{
    size_t size = 0;
    bool has_skipped = false;
    for (uridoa_member *member = first; member != NULL; member = next_in_set(members, member)) {
        if (member->choice.rank > 0) {
            uridoa_record record;
            uridoa_record_decode(&record, message->bytes, &member->rr, &member->owner);
            if (!uridoa_record_is_usable(&record)) {
                member->choice =
                    (uridoa_choice){member->choice.priority, member->choice.weight, 0, 0, 0};
                has_skipped = true;
            }
        }
        size++;
    }
    if (!has_skipped) {
        return;
    }
    g_autofree uridoa_choice **usable = g_new(uridoa_choice *, size);
    size_t count = 0;
    for (uridoa_member *member = first; member != NULL; member = next_in_set(members, member)) {
        usable[count] = &member->choice;
        count += member->choice.rank > 0;
    }
    uridoa_select(usable, count);
}

void members_rank_usable(const uridoa_message *message, uridoa_member *members, size_t count)
{
    for (size_t at = 0; at < count; at++) {
        if (members[at].set == at) {
            rank_usable(message, members, &members[at]);
        }
    }
}

void uridoa_message_members(const uridoa_message *message, const uridoa_thresholds *thresholds,
                            uridoa_member *members)
{
    message_group_members(message, thresholds, members);
    members_rank_usable(message, members, message->our_records);
}

void uridoa_member_decode(uridoa_record *record, const uridoa_message *message,
                          const uridoa_member *member)
{
    uridoa_record_decode(record, message->bytes, &member->rr, &member->owner);
    uridoa_record_confirm(record, member->confirmed);
}
