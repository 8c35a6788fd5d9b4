#include "pipeline/message_filter.h"

#include "base/bounds.h"
#include "members.h"

#include <glib.h>

static inline void count(const message_filter *filter, const uridoa_message *message, bool lost)
{
    traffic_counts *traffic = filter->traffic;
    if (filter->is_at_text && message->status == URIDOA_WHOLE) {
        return;
    }
    if (message->status == URIDOA_WHOLE) {
        traffic->counts[DNS_QUERIES + ((message->flags & URIDOA_FLAG_QR) != 0)]++;
        number_counts_add(&traffic->by[BY_QUESTION_TYPE], message->question_type,
                          message->has_question);
    } else if (message->status == URIDOA_MALFORMED) {
        traffic->counts[DNS_MALFORMED]++;
    } else {
        traffic->counts[lost ? DNS_INCOMPLETE : DNS_CUT_SHORT]++;
    }
}

/* True for a response that may be needed to judge ours, though it has none of our types. */
static bool gives_context(const uridoa_message *message)
{
    uint16_t type = message->question_type;
    return (message->flags & URIDOA_FLAG_QR) != 0 &&
           (!message->has_question || message->mdns || message_has_keys(message) ||
            type == URIDOA_TYPE_AXFR || type == URIDOA_TYPE_IXFR ||
            (type == URIDOA_TYPE_SRV && message->counts[URIDOA_ANSWER] > 0));
}

static bool is_wanted(const filter_options *wanted, const uridoa_message *message)
{
    if (message->our_questions > 0 || message->our_records > 0 || gives_context(message)) {
        return true;
    }
    return wanted->with_aliases &&
           (message->has_naptr || message->question_type == URIDOA_TYPE_NAPTR ||
            message->question_type == URIDOA_TYPE_CNAME);
}

bool message_filter_screen(message_filter *filter, const payload *bytes, bool mdns,
                           observation *observed)
{
    uridoa_message *message = &observed->message;
    uridoa_message_open(message, bytes->bytes, bytes->captured, bytes->length, mdns);
    if (filter->wanted->match != NULL) {
        return true;
    }
    count(filter, message, bytes->lost);
    return is_wanted(filter->wanted, message);
}

bool set_pattern_has_entry(const set_pattern *pattern, const uridoa_rr *rr,
                           const uridoa_name *owner)
{
    const uridoa_dns_uri *uri = &pattern->uri;
    bool any_type = uri->type_range.length == 0 || uri->type == URIDOA_TYPE_ANY;
    return (any_type || rr->type == uri->type) &&
           (uri->rr_class == URIDOA_CLASS_ANY || rr->rr_class == uri->rr_class) &&
           (pattern->with_subdomains ? uridoa_name_is_within : uridoa_name_equal)(owner,
                                                                                  &uri->name);
}

bool set_pattern_has_server(const set_pattern *pattern, const observation *observed)
{
    uint16_t port = observation_is_response(observed) ? observed->tuple.source_port
                                                      : observed->tuple.destination_port;
    return (!pattern->has_server ||
            address_equal(observation_server(observed), &pattern->server)) &&
           (pattern->port == 0 || pattern->port == port);
}

static bool message_matches(const set_pattern *match, const observation *observed)
{
    if (!set_pattern_has_server(match, observed)) {
        return false;
    }
    uridoa_position position = {0};
    for (uridoa_rr rr; uridoa_message_next(&observed->message, &position, &rr);) {
        uridoa_name owner;
        uridoa_rr_owner(&observed->message, &rr, &owner);
        /* A zone's SOA and NS records stand in answers about any name in it. */
        bool is_subject = rr.section <= URIDOA_ANSWER ||
                          uridoa_rr_is_ours(&observed->message, &rr) ||
                          observed->message.opcode == URIDOA_OPCODE_UPDATE;
        if (is_subject && set_pattern_has_entry(match, &rr, &owner)) {
            return true;
        }
    }
    return false;
}

/* Whole sets stay or go, so the links among those that stay need only new numbers. */
static uint16_t keep_matching(message_filter *filter, uridoa_member *members, size_t count)
{
    uint32_t *moved_to = scratch_take(&filter->memory, count * sizeof *moved_to);
    uint32_t kept = 0;
    for (size_t at = 0; at < count; at++) {
        moved_to[at] = kept;
        if (set_pattern_has_entry(filter->wanted->match, &members[at].rr, &members[at].owner)) {
            members[kept++] = members[at];
        }
    }
    for (size_t at = 0; at < kept; at++) {
        members[at].set = moved_to[members[at].set];
        members[at].next = moved_to[members[at].next];
    }
    return (uint16_t)kept;
}

static void gather_questions(message_filter *filter, observation *observed)
{
    const uridoa_message *message = &observed->message;
    question *questions = scratch_take(&filter->memory, message->our_questions * sizeof *questions);
    bool answered[KIND_COUNT] = {false};
    uridoa_position position = {0};
    for (uridoa_rr rr;
         uridoa_message_next(message, &position, &rr) && rr.section <= URIDOA_ANSWER;) {
        if (!uridoa_rr_is_ours(message, &rr)) {
            continue;
        }
        if (rr.section == URIDOA_ANSWER) {
            answered[kind_of(rr.type)] = true;
            continue;
        }
        question *asked = &questions[observed->question_count];
        asked->kind = kind_of(rr.type);
        uridoa_rr_owner(message, &rr, &asked->name);
        asked->hash = hash_name(asked->kind, &asked->name);
        const set_pattern *match = filter->wanted->match;
        if (match == NULL || set_pattern_has_entry(match, &rr, &asked->name)) {
            observed->question_count++;
        }
    }
    for (size_t at = 0; at < observed->question_count; at++) {
        questions[at].answered = answered[questions[at].kind];
    }
    observed->questions = observed->question_count > 0 ? questions : NULL;
    observed->name_hash = observed->question_count > 0 ? questions->hash : 0;
}

static void hash_members(message_filter *filter, observation *observed)
{
    uint64_t *hashes = scratch_take(&filter->memory, observed->member_count * sizeof *hashes);
    for (size_t at = 0; at < observed->member_count; at++) {
        const uridoa_member *member = &observed->members[at];
        hashes[at] = hash_record(&member->rr, &member->owner,
                                 observed->message.bytes + member->rr.rdata.offset);
    }
    observed->member_hashes = hashes;
}

static void add_members(message_filter *filter, observation *observed)
{
    const uridoa_message *message = &observed->message;
    uridoa_member *members = scratch_take(&filter->memory, message->our_records * sizeof *members);
    observed->members = members;
    observed->member_count = message->our_records;
    message_group_members(message, &filter->wanted->thresholds, members);
    uridoa_members_check_dates(message, members, observed->stamp.time / SECOND);
    /* Pasted RDATA has no owner to find fault with, and travels under the root. */
    if (members->owner.length == 1 && observed->tuple.source_kind == SOURCE_TEXT) {
        members->confirmed |= URIDOA_MARK_ALIASED;
    }
    if (filter->wanted->match != NULL) {
        observed->member_count = keep_matching(filter, members, observed->member_count);
    }
    hash_members(filter, observed);
}

bool message_filter_observe(message_filter *filter, const payload *bytes, observation *observed)
{
    const uridoa_message *message = &observed->message;
    const filter_options *wanted = filter->wanted;
    observed->length = (uint32_t)bytes->length;
    observed->question_count = observed->member_count = observed->zone_faults = 0;
    observed->asked_at = observed->name_hash = 0;
    observed->answer.bytes = NULL;
    observed->is_copy = observed->lost_dnssec_ok = false;
    observed->questions = NULL;
    observed->members = NULL;
    if (wanted->match != NULL) {
        if (!message_matches(wanted->match, observed)) {
            filter->traffic->counts[SKIPPED_NOT_MATCHED]++;
            return gives_context(message) && message->our_questions == 0;
        }
        count(filter, message, bytes->lost);
    }
    if (message->opcode == URIDOA_OPCODE_QUERY && message->our_questions > 0) {
        gather_questions(filter, observed);
    }
    if (message->our_records > 0 && !wanted->skips_members) {
        add_members(filter, observed);
    }
    return is_wanted(wanted, message);
}
