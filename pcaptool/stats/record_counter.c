/* The same answers come again and again. So one that was seen before is only counted, and its
 * records get those counts in the end. */
#include "stats/record_counter.h"

#include "base/bounds.h"
#include "stats/set_checks.h"

typedef struct {
    catalog_record *entry;
    uridoa_findings confirmed;
    uint32_t size;
} known_member;

/* An answer that is one set, as one server gave it. */
typedef struct {
    catalog_set *set;
    uridoa_security security;
    record_kind kind;
    size_t count;
    known_member members[];
} known_answer;

/* Its occurrences after the first. */
typedef struct {
    uint64_t count;
    uint64_t first_time;
    uint64_t last_time;
    uint32_t ttl;
    record_kind kind;
    const known_answer *answer; /* NULL if a table had no room for it */
} repeats;

struct record_counter {
    statistics *results;
    set_checks *checks;
    table answers;         /* of repeats */
    message_filter filter; /* for the members of an answer that is new */
    bool has_deletions;    /* after which the order of occurrences matters */
};

record_counter *record_counter_new(statistics *results, const interest *wanted, key_store *keys)
{
    record_counter *records = g_new0(record_counter, 1);
    records->results = results;
    records->filter.wanted = wanted;
    records->checks = set_checks_new(&results->known, keys);
    table_init(&records->answers, sizeof(repeats), LIMIT_REPEAT_BYTES);
    return records;
}

static void count_member(record_counter *records, record_kind which, uridoa_security security,
                         uint32_t size, uint64_t count)
{
    uint64_t *sums = records->results->kinds[which].sums;
    sums[SUM_RECORDS] += count;
    sums[SUM_SECURITY + security] += count;
    histogram_add(&records->results->kinds[which].measures[MEASURE_RDATA_SIZE], size, count);
}

static void add_repeats(record_counter *records, const repeats *seen)
{
    catalog *known = &records->results->known;
    const known_answer *answer = seen->answer;
    const occurrences more = {seen->count, UINT64_MAX};
    for (const known_member *member = answer->members; member < answer->members + answer->count;
         member++) {
        catalog_record *entry = member->entry;
        occurrences_add(&entry->all, more);
        entry->first_time = MIN(entry->first_time, seen->first_time);
        entry->last_time = MAX(entry->last_time, seen->last_time);
        entry->ttl = MAX(entry->ttl, seen->ttl);
        catalog_confirm(known, entry, member->confirmed, more);
        count_member(records, answer->kind, answer->security, member->size, seen->count);
    }
    occurrences_add(&answer->set->all, more);
}

static void fetch_members(const repeats *coming)
{
    if (coming->count > 0) {
        fetch_line(coming->answer->set);
    }
    for (size_t at = 0; coming->count > 0 && at < coming->answer->count; at++) {
        fetch_bytes(coming->answer->members[at].entry, sizeof(catalog_record));
    }
}

static const known_answer *keep_answer(record_counter *records, const observation *seen)
{
    catalog_record *const *entries = records->results->known.observed;
    size_t size = sizeof(known_answer) + seen->member_count * sizeof(known_member);
    if (seen->member_count == 0 || records->results->known.observed_set == NULL) {
        return NULL;
    }
    known_answer *answer = table_take(&records->answers, size);
    if (answer == NULL) {
        return NULL;
    }
    *answer = (known_answer){records->results->known.observed_set, seen->members->security,
                             kind_of(seen->members->rr.type), seen->member_count};
    for (size_t at = 0; at < seen->member_count; at++) {
        answer->members[at] = (known_member){entries[at], seen->members[at].confirmed,
                                             seen->members[at].rr.rdata.length};
    }
    return answer;
}

static void count_anew(record_counter *records, const observation *seen)
{
    for (size_t at = 0; at < seen->member_count; at++) {
        const uridoa_member *member = &seen->members[at];
        record_kind which = kind_of(member->rr.type);
        count_member(records, which, member->security, member->rr.rdata.length, 1);
        histogram_add(&records->results->kinds[which].measures[MEASURE_TTL], member->rr.ttl, 1);
        records->has_deletions |= uridoa_member_is_deleted(member);
    }
    catalog_observe(&records->results->known, seen);
}

void record_counter_observe(record_counter *records, const observation *seen)
{
    repeats *before = seen->set_key.head != NULL && !records->has_deletions
                          ? table_get(&records->answers, &seen->set_key)
                          : NULL;
    if (before != NULL && before->answer != NULL) {
        before->count++;
        before->first_time = MIN(before->first_time, seen->stamp.time);
        before->last_time = MAX(before->last_time, seen->stamp.time);
        before->ttl = MAX(before->ttl, seen->ttl);
        histogram_add(&records->results->kinds[before->kind].measures[MEASURE_TTL], seen->ttl,
                      seen->member_count);
    } else {
        observation whole = *seen;
        if (seen->members == NULL && seen->member_count > 0) {
            scratch_reset(&records->filter.memory);
            message_filter_add_members(&records->filter, &whole);
        }
        count_anew(records, &whole);
        if (before != NULL) {
            *before = (repeats){.first_time = UINT64_MAX,
                                .kind = kind_of(seen->message.question_type),
                                .answer = keep_answer(records, &whole)};
        }
    }
    set_checks_observe(records->checks, seen);
}

void record_counter_fetch(record_counter *records, const observation *seen)
{
    table_fetch_key(&records->answers, &seen->set_key);
    catalog_fetch(&records->results->known, seen);
}

bool record_counter_wants(const observation *seen)
{
    return seen->member_count > 0 || seen->transfer.id != 0 || message_has_keys(&seen->message);
}

void record_counter_finish(record_counter *records)
{
    for (size_t at = 0; at < table_count(&records->answers); at++) {
        const repeats *seen = table_at(&records->answers, at);
        fetch_members(table_at(&records->answers,
                               MIN(at + FETCH_DISTANCE, table_count(&records->answers) - 1)));
        if (seen->count > 0) {
            add_repeats(records, seen);
        }
    }
    table_clear(&records->answers);
    set_checks_finish(records->checks);
    scratch_clear(&records->filter.memory);
    g_free(records);
}
