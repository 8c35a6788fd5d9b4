#include "stats/record_table.h"

#include "base/bounds.h"
#include "cursor.h"

#include <stdlib.h>

#define BIT(finding) ((uridoa_findings)1 << (finding))

enum { NO_FINDING = URIDOA_FINDING_COUNT };

#define WITH_BIT(finding)                                                                          \
    {                                                                                              \
        BIT(finding), finding, NULL                                                                \
    }
#define OF_ZONE(fault, finding, problem) [UNDER_ZONE_FAULT + (fault)] = {0, finding, problem}

static const struct {
    uridoa_findings bit; /* in a member's `confirmed`; 0 for what no single message shows */
    int finding;
    const char *problem;
} circumstances[RECORD_CONDITION_COUNT] = {
    [UNDER_ALONE] = WITH_BIT(URIDOA_URI_WEB_WEIGHT),
    [UNDER_UNSIGNED] = WITH_BIT(URIDOA_URI_REDIRECT_UNSIGNED),
    [UNDER_LARGE] = WITH_BIT(URIDOA_DOA_LARGE_TTL),
    [UNDER_CHANGED] = WITH_BIT(URIDOA_RRSET_CHANGED),
    [UNDER_DELETED] = {URIDOA_MARK_DELETED, NO_FINDING, NULL},
    [UNDER_ALIASED] = {URIDOA_MARK_ALIASED, NO_FINDING, NULL},
    [UNDER_REDIRECTS] = {URIDOA_MARK_REDIRECTS, NO_FINDING, NULL},
    [UNDER_EXPIRED] = WITH_BIT(URIDOA_DNSSEC_EXPIRED),
    [UNDER_EARLY] = WITH_BIT(URIDOA_DNSSEC_NOT_YET_VALID),
    [UNDER_BAD_SIGNATURE] = WITH_BIT(URIDOA_DNSSEC_BAD_SIGNATURE),
    [UNDER_KEY_MISSING] = WITH_BIT(URIDOA_DNSSEC_KEY_MISSING),
    [UNDER_CHAIN_BROKEN] = {0, URIDOA_DNSSEC_CHAIN_BROKEN, NULL},
    OF_ZONE(ZONE_OUTSIDE, URIDOA_ZONE_RECORD_REFUSED,
            "its owner is outside the zone; look for a final dot that should not be there"),
    OF_ZONE(ZONE_BESIDE_CNAME, URIDOA_ZONE_RECORD_REFUSED,
            "its owner has a CNAME record, and so may have no other"),
    OF_ZONE(ZONE_OTHER_CLASS, URIDOA_ZONE_RECORD_REFUSED, "its class is not that of the zone"),
    OF_ZONE(ZONE_HIDDEN, URIDOA_ZONE_RECORD_REFUSED,
            "it is at or below a delegation, or below a DNAME record, so no server returns it"),
    OF_ZONE(ZONE_INDENTATION, URIDOA_ZONE_RECORD_REFUSED,
            "its line must begin with a blank if it has no owner, and must not if it has one"),
    OF_ZONE(ZONE_ODD_BLANK, URIDOA_ZONE_RECORD_REFUSED,
            "its line has a no-break or invisible space, or a terminal's colour code"),
    OF_ZONE(ZONE_STRAY_QUOTES, URIDOA_ZONE_RECORD_REFUSED,
            "its base64, hex or name is written in quotes"),
    OF_ZONE(ZONE_BARE_TARGET, URIDOA_ZONE_RECORD_UNPORTABLE,
            "its target has no quotes, which Knot and NSD accept and BIND refuses"),
    OF_ZONE(ZONE_NO_TTL, URIDOA_ZONE_RECORD_UNPORTABLE,
            "neither it nor a line before it gives a TTL, which BIND refuses"),
    OF_ZONE(ZONE_TOO_LARGE, URIDOA_ZONE_RECORD_REFUSED,
            "it is too large for any DNS message, alone or with the rest of its set"),
    OF_ZONE(ZONE_UNSIGNED, URIDOA_DNSSEC_UNSIGNED, NULL),
    OF_ZONE(ZONE_TARGET_MISSING, URIDOA_ZONE_TARGET_MISSING, NULL),
};

#define COMMON_BITS                                                                                \
    (BIT(URIDOA_URI_WEB_WEIGHT) | BIT(URIDOA_URI_REDIRECT_UNSIGNED) | BIT(URIDOA_DOA_LARGE_TTL))

const char *const record_condition_keys[RECORD_CONDITION_COUNT] = {
    "alone",       "unsigned",     "large",          "changed",      "deleted",
    "aliased",     "redirects",    "expired",        "early",        "bad-signature",
    "key-missing", "chain-broken", "outside-zone",   "beside-cname", "other-class",
    "hidden",      "indentation",  "odd-blank",      "stray-quotes", "bare-target",
    "no-ttl",      "not-signed",   "target-missing", "too-large"};

const uint8_t *record_table_read_key(const record_table *known, const distinct_record *entry,
                                     uridoa_rr *rr, uridoa_name *owner)
{
    size_t size = 0;
    const uint8_t *key = table_key_bytes(&known->records, entry, &size);
    uridoa_name_read(owner, key, size, 0);
    *rr = (uridoa_rr){.section = URIDOA_ANSWER,
                      .owner = range_between(0, owner->length),
                      .rdata = range_between(owner->length, size),
                      .ttl = entry->ttl,
                      .type = (uint16_t)(table_kind_of(entry) >> 16),
                      .rr_class = (uint16_t)table_kind_of(entry)};
    return key;
}

void record_table_init(record_table *known, traffic_counts *traffic)
{
    *known = (record_table){.members = g_ptr_array_new(),
                            .missing_keys = g_ptr_array_new_with_free_func(g_free),
                            .traffic = traffic};
    table_init(&known->records, sizeof(distinct_record), LIMIT_RECORD_BYTES);
    table_init(&known->sets, sizeof(distinct_set), LIMIT_SET_BYTES);
    table_init(&known->origins, sizeof(uint64_t), LIMIT_SET_BYTES);
}

void record_table_clear(record_table *known)
{
    table_clear(&known->records);
    table_clear(&known->sets);
    table_clear(&known->origins);
    g_ptr_array_unref(known->members);
    g_ptr_array_unref(known->missing_keys);
    scratch_clear(&known->rare);
}

static int compare_addresses(const void *left_item, const void *right_item)
{
    uintptr_t left = (uintptr_t) * (distinct_record *const *)left_item;
    uintptr_t right = (uintptr_t) * (distinct_record *const *)right_item;
    return (left > right) - (left < right);
}

/* A record that stands twice in a message is still one member of its set. Returns the count. */
static size_t sort_distinct(distinct_record **members, size_t count)
{
    /* Nearly every set is small, and calling qsort() would cost more than sorting it. */
    enum { SMALL_SET = 8 };
    if (count > SMALL_SET) {
        qsort(members, count, sizeof(void *), compare_addresses);
    }
    for (size_t at = 1; at < count; at++) {
        distinct_record *moved = members[at];
        size_t place = at;
        for (; place > 0 && compare_addresses(&members[place - 1], &moved) > 0; place--) {
            members[place] = members[place - 1];
        }
        members[place] = moved;
    }
    size_t kept = 1;
    for (size_t at = 1; at < count; at++) {
        members[kept] = members[at];
        kept += members[at] != members[kept - 1];
    }
    return kept;
}

static table_key origin_key(const address *server, const uridoa_rr *rr, const uridoa_name *owner)
{
    return table_key_of(type_and_class(rr), server, sizeof *server, owner->wire, owner->length);
}

static distinct_set *get_set(record_table *known, const address *server, distinct_record **members,
                             size_t count)
{
    /* Its hash is the sum of its parts' hashes, which is known before their addresses are. */
    count = sort_distinct(members, count);
    table_key key = {0,       (uint32_t)hash_bytes(server, sizeof *server),
                     server,  sizeof *server,
                     members, count * sizeof(distinct_record *)};
    for (size_t member = 0; member < count; member++) {
        key.hash += table_hash_of(members[member]);
    }
    distinct_set *set = table_find(&known->sets, &key);
    if (set != NULL) {
        return set;
    }
    uridoa_rr rr;
    uridoa_name owner;
    record_table_read_key(known, members[0], &rr, &owner);
    table_key origin = origin_key(server, &rr, &owner);
    uint64_t *versions = table_get(&known->origins, &origin);
    set = versions != NULL ? table_get(&known->sets, &key) : NULL;
    if (set != NULL) {
        set->versions = versions;
        ++*versions;
    }
    return set;
}

distinct_record *const *distinct_set_members(const record_table *known, const distinct_set *set,
                                             address *server, size_t *count)
{
    size_t size = 0;
    const uint8_t *key = table_key_bytes(&known->sets, set, &size);
    memcpy(server, key, sizeof *server);
    *count = (size - sizeof *server) / sizeof(distinct_record *);
    return (const void *)(key + sizeof *server);
}

void occurrences_add(occurrences *sum, occurrences more)
{
    if (more.count > 0) {
        sum->first_frame =
            sum->count == 0 ? more.first_frame : MIN(sum->first_frame, more.first_frame);
        sum->count += more.count;
    }
}

distinct_set *record_table_add_set(record_table *known, const address *server,
                                   distinct_record **members, size_t count, occurrences more)
{
    distinct_set *set = get_set(known, server, members, count);
    if (set != NULL) {
        occurrences_add(&set->total, more);
    } else {
        known->traffic->counts[DROPPED_SETS] += more.count;
    }
    return set;
}

static void confirm(uridoa_record *record, uridoa_findings confirmed)
{
    uridoa_record_confirm(record, confirmed);
    if ((confirmed & URIDOA_MARK_DELETED) == 0) {
        record->findings |= confirmed & BIT(URIDOA_RRSET_CHANGED);
    }
}

/* Adds the findings that applied to any of its occurrences, and takes away those that applied to
 * none. */
static void add_circumstances(uridoa_record *record, const distinct_record *entry)
{
    uridoa_findings confirmed = 0;
    for (record_condition each = 0;
         each < (entry->rare != NULL ? RECORD_CONDITION_COUNT : COMMON_COUNT); each++) {
        confirmed |= record_table_under(entry, each).count > 0 ? circumstances[each].bit : 0;
    }
    if (!record_table_is_deleted(entry)) {
        confirmed &= ~URIDOA_MARK_DELETED;
    }
    if (entry->rare != NULL &&
        record_table_occurrences(entry, URIDOA_URI_OWNER_NO_SERVICE).count > 0) {
        confirmed &= ~URIDOA_MARK_ALIASED;
    }
    confirm(record, confirmed);
    for (record_condition each = UNDER_CHAIN_BROKEN;
         entry->rare != NULL && each < RECORD_CONDITION_COUNT; each++) {
        if (record_table_under(entry, each).count > 0) {
            uridoa_record_add_finding(record, (uridoa_finding)circumstances[each].finding);
        }
    }
}

/* The budget cannot refuse this, or a finding would be lost; it then admits no new records. */
static occurrences *counts_under(record_table *known, distinct_record *entry, record_condition each)
{
    if ((int)each < COMMON_COUNT) {
        return &entry->under[each];
    }
    if (entry->rare == NULL) {
        size_t size = RARE_COUNT * sizeof(occurrences);
        table_charge(&known->records, size);
        entry->rare = memset(scratch_take(&known->rare, size), 0, size);
    }
    return &entry->rare[each - COMMON_COUNT];
}

static void record_table_note(record_table *known, distinct_record *entry, record_condition each,
                              occurrences more)
{
    occurrences_add(counts_under(known, entry, each), more);
}

void record_table_note_finding(record_table *known, distinct_record *entry, uridoa_finding finding,
                               occurrences more)
{
    for (record_condition each = 0; each < RECORD_CONDITION_COUNT; each++) {
        if (circumstances[each].finding == (int)finding) {
            record_table_note(known, entry, each, more);
        }
    }
}

void record_table_confirm(record_table *known, distinct_record *entry, uridoa_findings confirmed,
                          occurrences more)
{
    for (record_condition each = 0; each < RECORD_CONDITION_COUNT; each++) {
        if ((confirmed & circumstances[each].bit) != 0) {
            occurrences_add(counts_under(known, entry, each), more);
        }
    }
}

static table_key record_key(const uridoa_rr *rr, const uridoa_name *owner, const uint8_t *rdata,
                            uint64_t hash)
{
    return (table_key){type_and_class(rr), (uint32_t)hash, owner->wire,
                       owner->length,      rdata,          rr->rdata.length};
}

distinct_record *record_table_find(const record_table *known, const uridoa_rr *rr,
                                   const uridoa_name *owner, const uint8_t *rdata)
{
    table_key key = record_key(rr, owner, rdata, hash_record(rr, owner, rdata));
    return table_find(&known->records, &key);
}

/* A full table must not hide an error from an audit, so such a record is judged on the spot. */
static void count_unlisted(record_table *known, const uridoa_rr *rr, const uridoa_name *owner,
                           const uint8_t *rdata, const distinct_record *more)
{
    uridoa_record record;
    uridoa_record_decode_rdata(&record, rr->type, rdata, (uint16_t)rr->rdata.length, owner);
    add_circumstances(&record, more);
    uridoa_finding_set findings = uridoa_record_findings(&record);
    for (uridoa_finding finding; uridoa_finding_set_take(&findings, &finding);) {
        known->unlisted[finding] += record_table_occurrences(more, finding).count;
    }
    known->traffic->counts[DROPPED_RECORDS] += more->total.count;
}

distinct_record *record_table_add_record(record_table *known, const uridoa_rr *rr,
                                         const uridoa_name *owner, const uint8_t *rdata,
                                         uint64_t hash, const distinct_record *more)
{
    table_key key = record_key(rr, owner, rdata, hash);
    distinct_record *entry = table_get(&known->records, &key);
    if (entry == NULL) {
        count_unlisted(known, rr, owner, rdata, more);
        return NULL;
    }
    entry->first_time =
        entry->total.count == 0 ? more->first_time : MIN(entry->first_time, more->first_time);
    entry->last_time = MAX(entry->last_time, more->last_time);
    entry->ttl = MAX(entry->ttl, more->ttl);
    entry->signature = MAX(entry->signature, more->signature);
    entry->reason = MAX(entry->reason, more->reason);
    entry->withdrawn = more->withdrawn;
    entry->answered_unsigned |= more->answered_unsigned;
    occurrences_add(&entry->total, more->total);
    for (record_condition each = 0; each < UNDER_CHANGED; each++) {
        occurrences_add(&entry->under[each], more->under[each]);
    }
    for (record_condition each = UNDER_DELETED; more->rare != NULL && each < RECORD_CONDITION_COUNT;
         each++) {
        occurrences_add(counts_under(known, entry, each), record_table_under(more, each));
    }
    return entry;
}

/* An UPDATE deletes with class NONE what the zone has in its own. */
static void withdraw_from_zone(const record_table *known, const observation *observed,
                               const uridoa_member *member)
{
    uridoa_rr rr = member->rr;
    rr.rr_class = URIDOA_CLASS_IN;
    distinct_record *live =
        record_table_find(known, &rr, &member->owner, observed->message.bytes + rr.rdata.offset);
    if (live != NULL) {
        live->withdrawn = true;
    }
}

static distinct_record *count_record(record_table *known, const observation *observed,
                                     const uridoa_member *member)
{
    occurrences rare[RARE_COUNT];
    distinct_record once = {.total = {1, observed->stamp.frame},
                            .first_time = observed->stamp.time,
                            .last_time = observed->stamp.time,
                            .ttl = member->rr.ttl,
                            .withdrawn = uridoa_member_is_deleted(member),
                            .answered_unsigned = member->security == URIDOA_SECURITY_UNSIGNED &&
                                                 member->rr.section == URIDOA_ANSWER};
    for (record_condition each = 0; each < UNDER_CHANGED; each++) {
        if ((member->confirmed & circumstances[each].bit) != 0) {
            once.under[each] = once.total;
        }
    }
    if ((member->confirmed & ~COMMON_BITS) != 0) {
        uridoa_findings confirmed = once.withdrawn ? URIDOA_MARK_DELETED : member->confirmed;
        once.rare = memset(rare, 0, sizeof rare);
        memset(once.under, 0, sizeof once.under);
        record_table_confirm(known, &once, confirmed, once.total);
    }
    if (once.withdrawn && member->rr.rr_class == URIDOA_CLASS_NONE) {
        withdraw_from_zone(known, observed, member);
    }
    if (member->rr.type != URIDOA_TYPE_NAPTR) {
        return record_table_add_record(known, &member->rr, &member->owner,
                                       observed->message.bytes + member->rr.rdata.offset,
                                       observed->member_hashes[member - observed->members], &once);
    }
    /* Its replacement may be compressed, which is no part of what the record is. */
    uridoa_record record;
    uint8_t rdata[URIDOA_NAPTR_RDATA_MAX];
    uridoa_member_decode(&record, &observed->message, member);
    record.rr.rdata.length = uridoa_naptr_expand(&record, rdata);
    return record_table_add_record(known, &record.rr, &member->owner, rdata,
                                   hash_record(&record.rr, &member->owner, rdata), &once);
}

/* A transfer spreads a set over messages, and mDNS leaves out what the asker knows. */
static bool gives_complete_sets(const observation *observed)
{
    const uridoa_message *message = &observed->message;
    return observation_is_response(observed) && message->opcode == URIDOA_OPCODE_QUERY &&
           uridoa_message_is_complete(message) && !message->mdns &&
           !uridoa_message_is_transfer(message) && observed->tuple.source_kind != SOURCE_TEXT;
}

static void note_zone_faults(record_table *known, const observation *observed,
                             distinct_record *entry)
{
    for (zone_fault each = 0; entry != NULL && observed->zone_faults >> each != 0; each++) {
        if ((observed->zone_faults >> each & 1) != 0) {
            record_table_note(known, entry, (record_condition)(UNDER_ZONE_FAULT + each),
                              (occurrences){1, observed->stamp.frame});
        }
    }
}

static void count_set(record_table *known, const observation *observed, const uridoa_member *member)
{
    distinct_record **members = (distinct_record **)known->members->pdata;
    size_t count = 0;
    bool listed = true;
    for (;; member = &observed->members[member->next]) {
        members[count] = count_record(known, observed, member);
        note_zone_faults(known, observed, members[count]);
        listed &= members[count++] != NULL;
        if (member->next == 0) {
            break;
        }
    }
    if (listed && gives_complete_sets(observed)) {
        record_table_add_set(known, &observed->tuple.source, members, count,
                             (occurrences){1, observed->stamp.frame});
    }
}

void record_table_observe(record_table *known, const observation *observed)
{
    if (observed->member_count > known->members->len) {
        g_ptr_array_set_size(known->members, observed->member_count);
    }
    for (uint32_t at = 0; at < observed->member_count; at++) {
        if (observed->members[at].set == at) {
            count_set(known, observed, &observed->members[at]);
        }
    }
}

void record_table_prefetch(record_table *known, const observation *observed)
{
    if (observed->member_count == 0) {
        return;
    }
    /* Nearly every message has just one set. For any other this fetches in vain, and no worse. */
    uint64_t set_hash = hash_bytes(&observed->tuple.source, sizeof(address));
    for (size_t at = 0; at < observed->member_count; at++) {
        const uridoa_member *member = &observed->members[at];
        table_prefetch(&known->records, (uint32_t)observed->member_hashes[at],
                       member->owner.length + member->rr.rdata.length);
        set_hash += observed->member_hashes[at];
    }
    table_prefetch(&known->sets, (uint32_t)set_hash,
                   sizeof(address) + observed->member_count * sizeof(distinct_record *));
}

void record_table_note_changes(record_table *known, const observation *observed)
{
    record_table_observe(known, observed);
    /* Nearly always, each name has had just one set from each server. */
    if (table_count(&known->sets) == table_count(&known->origins) ||
        !gives_complete_sets(observed)) {
        return;
    }
    for (size_t at = 0; at < observed->member_count; at++) {
        uridoa_member *member = &observed->members[at];
        table_key key = origin_key(&observed->tuple.source, &member->rr, &member->owner);
        const uint64_t *versions = table_find(&known->origins, &key);
        member->confirmed |= versions != NULL && *versions > 1 ? BIT(URIDOA_RRSET_CHANGED) : 0;
    }
}

void record_table_decode_member(const observation *observed, const uridoa_member *member,
                                uridoa_record *record)
{
    uridoa_record_decode(record, observed->message.bytes, &member->rr, &member->owner);
    confirm(record, member->confirmed);
}

void record_table_close(record_table *known)
{
    for (size_t at = 0; at < table_count(&known->sets); at++) {
        const distinct_set *set = table_at(&known->sets, at);
        address server;
        size_t count = 0;
        distinct_record *const *members = distinct_set_members(known, set, &server, &count);
        for (size_t member = 0; *set->versions > 1 && member < count; member++) {
            occurrences_add(&members[member]->under[UNDER_CHANGED], set->total);
        }
    }
}

void record_table_decode(const record_table *known, const distinct_record *entry,
                         uridoa_record *record)
{
    uridoa_rr rr;
    uridoa_name owner;
    const uint8_t *key = record_table_read_key(known, entry, &rr, &owner);
    uridoa_record_decode(record, key, &rr, &owner);
    add_circumstances(record, entry);
}

const char *record_table_problem(const distinct_record *entry, const uridoa_record *record,
                                 uridoa_finding finding)
{
    for (record_condition each = UNDER_ZONE_FAULT; each < RECORD_CONDITION_COUNT; each++) {
        if (circumstances[each].finding == (int)finding &&
            record_table_under(entry, each).count > 0) {
            return circumstances[each].problem;
        }
    }
    return uridoa_record_problem(record, finding);
}

occurrences record_table_occurrences(const distinct_record *entry, uridoa_finding finding)
{
    occurrences found = {0, 0};
    bool is_of_all = true;
    for (record_condition each = 0; each < RECORD_CONDITION_COUNT; each++) {
        if (circumstances[each].finding == (int)finding) {
            occurrences_add(&found, record_table_under(entry, each));
            is_of_all = false;
        }
    }
    uint64_t exempt = is_of_all ? record_table_under(entry, UNDER_DELETED).count : 0;
    found = is_of_all ? entry->total : found;
    if (finding == URIDOA_URI_REDIRECT_UNSIGNED) {
        occurrences_add(&found, record_table_under(entry, UNDER_REDIRECTS));
    } else if ((uridoa_finding_bit(finding) & URIDOA_FINDINGS_OF_LABELS) != 0) {
        exempt += record_table_under(entry, UNDER_ALIASED).count;
    }
    found.count = MIN(found.count - MIN(found.count, exempt), entry->total.count);
    return found;
}
