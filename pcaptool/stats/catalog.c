#include "stats/catalog.h"

#include "base/bounds.h"
#include "cursor.h"

#include "sort.h"

static const uridoa_finding circumstances[CIRCUMSTANCE_COUNT] = {
    URIDOA_URI_WEB_WEIGHT,
    URIDOA_URI_REDIRECT_UNSIGNED,
    URIDOA_DOA_LARGE_TTL,
    URIDOA_RRSET_CHANGED,
};

const char *const circumstance_keys[CIRCUMSTANCE_CHANGED] = {"alone", "unsigned", "large"};

const uint8_t *catalog_read_key(const catalog *known, const catalog_record *entry, uridoa_rr *rr,
                                uridoa_name *owner)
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

void catalog_init(catalog *known, traffic_counts *traffic)
{
    *known = (catalog){.members = g_ptr_array_new(), .traffic = traffic};
    table_init(&known->records, sizeof(catalog_record), LIMIT_RECORD_BYTES);
    table_init(&known->sets, sizeof(catalog_set), LIMIT_SET_BYTES);
    table_init(&known->origins, sizeof(uint64_t), LIMIT_SET_BYTES);
}

void catalog_clear(catalog *known)
{
    table_clear(&known->records);
    table_clear(&known->sets);
    table_clear(&known->origins);
    g_ptr_array_unref(known->members);
}

static int compare_addresses(const void *left_item, const void *right_item)
{
    uintptr_t left = (uintptr_t) * (catalog_record *const *)left_item;
    uintptr_t right = (uintptr_t) * (catalog_record *const *)right_item;
    return (left > right) - (left < right);
}

/* A record that stands twice in a message is still one member of its set. Returns the count. */
static size_t sort_distinct(catalog_record **members, size_t count)
{
    sort_pointers(members, count, compare_addresses);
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

static catalog_set *get_set(catalog *known, const address *server, catalog_record **members,
                            size_t count)
{
    /* Its hash is the sum of its parts' hashes, which is known before their addresses are. */
    count = sort_distinct(members, count);
    table_key key = {0,       (uint32_t)hash_bytes(server, sizeof *server),
                     server,  sizeof *server,
                     members, count * sizeof(catalog_record *)};
    for (size_t member = 0; member < count; member++) {
        key.hash += table_hash_of(members[member]);
    }
    catalog_set *set = table_find(&known->sets, &key);
    if (set != NULL) {
        return set;
    }
    uridoa_rr rr;
    uridoa_name owner;
    catalog_read_key(known, members[0], &rr, &owner);
    table_key origin = origin_key(server, &rr, &owner);
    uint64_t *versions = table_get(&known->origins, &origin);
    set = versions != NULL ? table_get(&known->sets, &key) : NULL;
    if (set != NULL) {
        set->versions = versions;
        ++*versions;
    }
    return set;
}

catalog_record *const *catalog_set_members(const catalog *known, const catalog_set *set,
                                           address *server, size_t *count)
{
    size_t size = 0;
    const uint8_t *key = table_key_bytes(&known->sets, set, &size);
    memcpy(server, key, sizeof *server);
    *count = (size - sizeof *server) / sizeof(catalog_record *);
    return (const void *)(key + sizeof *server);
}

static void add_occurrences(occurrences *sum, occurrences more)
{
    if (more.count > 0) {
        sum->first_frame =
            sum->count == 0 ? more.first_frame : MIN(sum->first_frame, more.first_frame);
        sum->count += more.count;
    }
}

void catalog_add_set(catalog *known, const address *server, catalog_record **members, size_t count,
                     occurrences more)
{
    catalog_set *set = get_set(known, server, members, count);
    if (set != NULL) {
        add_occurrences(&set->all, more);
    } else {
        known->traffic->counts[DROPPED_SETS] += more.count;
    }
}

/* Adds to a record's findings those that applied to any of its occurrences. */
static void add_circumstances(uridoa_record *record, const catalog_record *entry)
{
    uridoa_findings possible = record->suspects | uridoa_finding_bit(URIDOA_RRSET_CHANGED);
    for (size_t each = 0; each < CIRCUMSTANCE_COUNT; each++) {
        if (entry->under[each].count > 0) {
            record->findings |= possible & uridoa_finding_bit(circumstances[each]);
        }
    }
}

/* A full table must not hide an error from an audit, so such a record is judged on the spot. */
static void count_unlisted(catalog *known, const uridoa_rr *rr, const uridoa_name *owner,
                           const uint8_t *rdata, const catalog_record *more)
{
    uridoa_record record;
    uridoa_record_decode_rdata(&record, rr->type, rdata, (uint16_t)rr->rdata.length, owner);
    add_circumstances(&record, more);
    for (uridoa_finding finding; uridoa_findings_take(&record.findings, &finding);) {
        known->unlisted[finding] += catalog_occurrences(more, finding).count;
    }
    known->traffic->counts[DROPPED_RECORDS] += more->all.count;
}

catalog_record *catalog_add_record(catalog *known, const uridoa_rr *rr, const uridoa_name *owner,
                                   const uint8_t *rdata, uint64_t hash, const catalog_record *more)
{
    table_key key = {type_and_class(rr), (uint32_t)hash, owner->wire,
                     owner->length,      rdata,          rr->rdata.length};
    catalog_record *entry = table_get(&known->records, &key);
    if (entry == NULL) {
        count_unlisted(known, rr, owner, rdata, more);
        return NULL;
    }
    entry->first_time =
        entry->all.count == 0 ? more->first_time : MIN(entry->first_time, more->first_time);
    entry->last_time = MAX(entry->last_time, more->last_time);
    entry->ttl = MAX(entry->ttl, more->ttl);
    add_occurrences(&entry->all, more->all);
    for (size_t each = 0; each < CIRCUMSTANCE_CHANGED; each++) {
        add_occurrences(&entry->under[each], more->under[each]);
    }
    return entry;
}

static catalog_record *count_record(catalog *known, const observation *seen,
                                    const uridoa_member *member)
{
    catalog_record once = {.all = {1, seen->stamp.frame},
                           .first_time = seen->stamp.time,
                           .last_time = seen->stamp.time,
                           .ttl = member->rr.ttl};
    for (size_t each = 0; each < CIRCUMSTANCE_CHANGED; each++) {
        if ((member->confirmed & uridoa_finding_bit(circumstances[each])) != 0) {
            once.under[each] = once.all;
        }
    }
    if (member->rr.type != URIDOA_TYPE_NAPTR) {
        return catalog_add_record(known, &member->rr, &member->owner,
                                  seen->message.bytes + member->rr.rdata.offset,
                                  seen->member_hashes[member - seen->members], &once);
    }
    /* Its replacement may be compressed, which is no part of what the record is. */
    uridoa_record record;
    uint8_t rdata[URIDOA_NAPTR_RDATA_MAX];
    uridoa_member_decode(&record, &seen->message, member);
    record.rr.rdata.length = uridoa_naptr_expand(&record, rdata);
    return catalog_add_record(known, &record.rr, &member->owner, rdata,
                              hash_record(&record.rr, &member->owner, rdata), &once);
}

/* A transfer spreads a set over messages, and mDNS leaves out what the asker knows. */
static bool gives_complete_sets(const observation *seen)
{
    const uridoa_message *message = &seen->message;
    return observation_is_response(seen) && message->opcode == URIDOA_OPCODE_QUERY &&
           uridoa_message_is_complete(message) && !message->mdns &&
           !uridoa_message_is_transfer(message);
}

static void count_set(catalog *known, const observation *seen, const uridoa_member *member)
{
    catalog_record **members = (catalog_record **)known->members->pdata;
    size_t count = 0;
    bool listed = true;
    for (;; member = &seen->members[member->next]) {
        members[count] = count_record(known, seen, member);
        listed &= members[count++] != NULL;
        if (member->next == 0) {
            break;
        }
    }
    if (listed && gives_complete_sets(seen)) {
        catalog_add_set(known, &seen->route.source, members, count,
                        (occurrences){1, seen->stamp.frame});
    }
}

void catalog_observe(catalog *known, const observation *seen)
{
    if (seen->member_count > known->members->len) {
        g_ptr_array_set_size(known->members, seen->member_count);
    }
    for (uint32_t at = 0; at < seen->member_count; at++) {
        if (seen->members[at].set == at) {
            count_set(known, seen, &seen->members[at]);
        }
    }
}

void catalog_fetch(const catalog *known, const observation *seen, fetch_step step)
{
    if (seen->member_count == 0) {
        return;
    }
    /* Nearly every message has just one set. For any other this fetches in vain, and no worse. */
    uint64_t set_hash = hash_bytes(&seen->route.source, sizeof(address));
    for (size_t at = 0; at < seen->member_count; at++) {
        const uridoa_member *member = &seen->members[at];
        table_fetch(&known->records, step, (uint32_t)seen->member_hashes[at],
                    member->owner.length + member->rr.rdata.length);
        set_hash += seen->member_hashes[at];
    }
    table_fetch(&known->sets, step, (uint32_t)set_hash,
                sizeof(address) + seen->member_count * sizeof(catalog_record *));
}

void catalog_decode_member(const catalog *known, const observation *seen,
                           const uridoa_member *member, uridoa_record *record)
{
    table_key key = origin_key(&seen->route.source, &member->rr, &member->owner);
    const uint64_t *versions = table_find(&known->origins, &key);
    uridoa_member_decode(record, &seen->message, member);
    if (gives_complete_sets(seen) && versions != NULL && *versions > 1) {
        record->findings |= uridoa_finding_bit(URIDOA_RRSET_CHANGED);
    }
}

void catalog_close(catalog *known)
{
    for (size_t at = 0; at < table_count(&known->sets); at++) {
        const catalog_set *set = table_at(&known->sets, at);
        address server;
        size_t count = 0;
        catalog_record *const *members = catalog_set_members(known, set, &server, &count);
        for (size_t member = 0; *set->versions > 1 && member < count; member++) {
            add_occurrences(&members[member]->under[CIRCUMSTANCE_CHANGED], set->all);
        }
    }
}

void catalog_decode(const catalog *known, const catalog_record *entry, uridoa_record *record)
{
    uridoa_rr rr;
    uridoa_name owner;
    const uint8_t *key = catalog_read_key(known, entry, &rr, &owner);
    uridoa_record_decode(record, key, &rr, &owner);
    add_circumstances(record, entry);
}

occurrences catalog_occurrences(const catalog_record *entry, uridoa_finding finding)
{
    for (size_t each = 0; each < CIRCUMSTANCE_COUNT; each++) {
        if (circumstances[each] == finding) {
            return entry->under[each];
        }
    }
    return entry->all;
}
