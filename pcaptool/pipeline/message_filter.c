#include "pipeline/message_filter.h"

#include "base/bounds.h"

#include <glib.h>
#include <stdatomic.h>

enum { POINTER_TO_QUESTION = 0xc000 | URIDOA_HEADER_SIZE, KEY_RECORDS_MOST = 64 };

static inline void count(traffic_counts *traffic, const uridoa_message *message, bool lost)
{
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

static bool is_wanted(const interest *wanted, const uridoa_message *message)
{
    if (message->our_questions > 0 || message->our_records > 0 || gives_context(message)) {
        return true;
    }
    return wanted->with_aliases &&
           (message->has_naptr || message->question_type == URIDOA_TYPE_NAPTR ||
            message->question_type == URIDOA_TYPE_CNAME);
}

bool message_filter_screen(message_filter *filter, const payload *bytes, bool mdns,
                           observation *seen)
{
    uridoa_message *message = &seen->message;
    uridoa_message_open(message, bytes->bytes, bytes->captured, bytes->length, mdns);
    if (filter->wanted->match != NULL) {
        return true;
    }
    count(filter->traffic, message, bytes->lost);
    return is_wanted(filter->wanted, message);
}

static bool entry_matches(const uridoa_dns_uri *uri, const uridoa_rr *rr, const uridoa_name *owner)
{
    bool any_type = uri->type_range.length == 0 || uri->type == URIDOA_TYPE_ANY;
    return (any_type || rr->type == uri->type) &&
           (uri->rr_class == URIDOA_CLASS_ANY || rr->rr_class == uri->rr_class) &&
           uridoa_name_equal(owner, &uri->name);
}

bool set_pattern_has_server(const set_pattern *pattern, const observation *seen)
{
    uint16_t port =
        observation_is_response(seen) ? seen->route.source_port : seen->route.destination_port;
    return (!pattern->has_server || address_equal(observation_server(seen), &pattern->server)) &&
           (pattern->port == 0 || pattern->port == port);
}

static bool message_matches(const set_pattern *match, const observation *seen)
{
    if (!set_pattern_has_server(match, seen)) {
        return false;
    }
    uridoa_position position = {0};
    for (uridoa_rr rr; uridoa_message_next(&seen->message, &position, &rr);) {
        uridoa_name owner;
        uridoa_rr_owner(&seen->message, &rr, &owner);
        if (entry_matches(&match->uri, &rr, &owner)) {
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
        if (entry_matches(&filter->wanted->match->uri, &members[at].rr, &members[at].owner)) {
            members[kept++] = members[at];
        }
    }
    for (size_t at = 0; at < kept; at++) {
        members[at].set = moved_to[members[at].set];
        members[at].next = moved_to[members[at].next];
    }
    return (uint16_t)kept;
}

static void gather_questions(message_filter *filter, observation *seen)
{
    const uridoa_message *message = &seen->message;
    question *questions = scratch_take(&filter->memory, message->our_questions * sizeof *questions);
    seen->questions = questions;
    uridoa_position position = {0};
    uridoa_rr rr;
    while (seen->question_count < message->our_questions &&
           uridoa_message_next(message, &position, &rr)) {
        if (uridoa_rr_is_ours(message, &rr)) {
            question *asked = &questions[seen->question_count++];
            asked->kind = kind_of(rr.type);
            asked->answered = false;
            uridoa_rr_owner(message, &rr, &asked->name);
            asked->hash = hash_name(asked->kind, &asked->name);
        }
    }
    /* With room for 255 bytes each, a batch's names would crowd the tables out of the cache. */
    const uridoa_name *last = &questions[seen->question_count - 1].name;
    scratch_trim(&filter->memory, last->wire + last->length);
}

static void mark_answered(observation *seen)
{
    bool answered[KIND_COUNT] = {false};
    for (size_t at = 0; at < seen->member_count; at++) {
        answered[kind_of(seen->members[at].rr.type)] |=
            seen->members[at].rr.section == URIDOA_ANSWER;
    }
    for (size_t at = 0; at < seen->question_count; at++) {
        seen->questions[at].answered = answered[seen->questions[at].kind];
    }
}

static void hash_members(message_filter *filter, observation *seen)
{
    uint64_t *hashes = scratch_take(&filter->memory, seen->member_count * sizeof *hashes);
    for (size_t at = 0; at < seen->member_count; at++) {
        const uridoa_member *member = &seen->members[at];
        hashes[at] =
            hash_record(&member->rr, &member->owner, seen->message.bytes + member->rr.rdata.offset);
    }
    seen->member_hashes = hashes;
}

static bool may_be_one_set(const observation *seen)
{
    const uridoa_message *message = &seen->message;
    return observation_is_response(seen) && seen->question_count == 1 &&
           message->counts[URIDOA_QUESTION] == 1 && message->our_records > 0 &&
           message->our_records == message->counts[URIDOA_ANSWER] &&
           message->our_records <= KEY_RECORDS_MOST && uridoa_message_is_complete(message) &&
           !message->has_signatures && !message->mdns && seen->route.source_kind != SOURCE_TEXT;
}

static bool is_before(const uint8_t *bytes, uridoa_range one, uridoa_range other)
{
    return one.length != other.length
               ? one.length < other.length
               : memcmp(bytes + one.offset, bytes + other.offset, one.length) < 0;
}

static uint8_t *append(uint8_t *end, const void *bytes, size_t size)
{
    return (uint8_t *)memcpy(end, bytes, size) + size;
}

/* The key has the server, the name, and each RDATA with its length. A cache lets the records take
 * turns at being first, so the key begins with the least of them. */
static void make_set_key(message_filter *filter, observation *seen)
{
    const uridoa_message *message = &seen->message;
    const size_t count = message->our_records;
    uridoa_range records[KEY_RECORDS_MOST];
    size_t least = 0;
    uridoa_position position = {0};
    uridoa_rr asked;
    uridoa_message_next(message, &position, &asked);
    for (size_t at = 0; at < count; at++) {
        uridoa_rr rr;
        uridoa_message_next(message, &position, &rr);
        cursor owner = cursor_within(message->bytes, rr.owner);
        if (cursor_u16(&owner) != POINTER_TO_QUESTION ||
            type_and_class(&rr) != type_and_class(&asked) || (at > 0 && rr.ttl != seen->ttl)) {
            return;
        }
        seen->ttl = rr.ttl;
        records[at] = range_between(rr.rdata.offset - sizeof(uint16_t), range_end(rr.rdata));
        least = at > 0 && is_before(message->bytes, records[at], records[least]) ? at : least;
    }
    const uint16_t verdict[] = {message->rcode,
                                (uint16_t)((message->flags & (URIDOA_FLAG_AA | URIDOA_FLAG_AD)) |
                                           message->dnssec_ok << 1 |
                                           (seen->ttl > filter->wanted->thresholds.doa_large_ttl))};
    uint8_t *key = scratch_take(&filter->memory, sizeof(address) + message->end);
    uint8_t *end = append(key, &seen->route.source, sizeof(address));
    end = append(end, verdict, sizeof verdict);
    end = append(end, seen->questions->name.wire, seen->questions->name.length);
    for (size_t at = least; at < least + count; at++) {
        uridoa_range record = records[at < count ? at : at - count];
        end = append(end, message->bytes + record.offset, record.length);
    }
    scratch_trim(&filter->memory, end);
    seen->set_key = table_key_of(type_and_class(&asked), key, (size_t)(end - key), NULL, 0);
}

/* Each answer sets a bit. A name's answers share a cache line, so that this can be fetched before
 * their keys are known. Only speed depends on it, so the threads may lose each other's bits. */
static _Atomic uint8_t *answer_bits_of(uint64_t name_hash)
{
    static _Alignas(CACHE_LINE) _Atomic uint8_t lines[SMALL_IF_FUZZING(2048, 1)][CACHE_LINE];
    return lines[name_hash % G_N_ELEMENTS(lines)];
}

static bool seems_new(const observation *seen)
{
    _Atomic uint8_t *place = answer_bits_of(seen->name_hash) + seen->set_key.hash / 8 % CACHE_LINE;
    uint8_t before = atomic_load_explicit(place, memory_order_relaxed);
    uint8_t after = before | (uint8_t)(1 << seen->set_key.hash % 8);
    if (after != before) {
        atomic_store_explicit(place, after, memory_order_relaxed);
    }
    return after != before;
}

void message_filter_add_members(message_filter *filter, observation *seen)
{
    const uridoa_message *message = &seen->message;
    uridoa_member *members = scratch_take(&filter->memory, message->our_records * sizeof *members);
    seen->members = members;
    uridoa_message_members(message, &filter->wanted->thresholds, members);
    uridoa_members_check_dates(message, members, seen->stamp.time / SECOND);
    /* Pasted RDATA has no owner to find fault with, and travels under the root. */
    if (members->owner.length == 1 && seen->route.source_kind == SOURCE_TEXT) {
        members->confirmed |= URIDOA_MARK_ALIASED;
    }
    mark_answered(seen);
    if (filter->wanted->match != NULL) {
        seen->member_count = keep_matching(filter, members, seen->member_count);
    }
    hash_members(filter, seen);
}

bool message_filter_observe(message_filter *filter, const payload *bytes, observation *seen)
{
    const uridoa_message *message = &seen->message;
    const interest *wanted = filter->wanted;
    seen->length = (uint32_t)bytes->length;
    seen->question_count = seen->member_count = seen->zone_faults = 0;
    seen->asked_at = seen->name_hash = seen->ttl = 0;
    seen->set_key.head = seen->answer.bytes = NULL;
    seen->seems_repeated = seen->is_copy = false;
    seen->questions = NULL;
    seen->members = NULL;
    if (wanted->match != NULL) {
        if (!message_matches(wanted->match, seen)) {
            filter->traffic->counts[SKIPPED_NOT_MATCHED]++;
            return gives_context(message) && message->our_questions == 0;
        }
        count(filter->traffic, message, bytes->lost);
    }
    if (message->opcode == URIDOA_OPCODE_QUERY && message->our_questions > 0) {
        gather_questions(filter, seen);
        seen->name_hash = seen->questions->hash;
    }
    if (may_be_one_set(seen)) {
        fetch_line(answer_bits_of(seen->name_hash));
        make_set_key(filter, seen);
    }
    seen->member_count = message->our_records;
    seen->seems_repeated = seen->set_key.head != NULL && !seems_new(seen);
    if (seen->seems_repeated && wanted->counts_repeats && wanted->match == NULL) {
        seen->questions->answered = true;
    } else if (message->our_records > 0) {
        message_filter_add_members(filter, seen);
    }
    return is_wanted(wanted, message);
}
