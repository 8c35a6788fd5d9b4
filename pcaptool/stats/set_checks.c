#include "stats/set_checks.h"

#include "base/bounds.h"
#include "dnssec/signed_answer.h"
#include "pipeline/message_filter.h"

/* An answer that waits for its keys. Its key is the packed answer, its zone copy and its day. Keys
 * change, so it is judged as it was first and last seen on that day. */
typedef struct {
    occurrences total;
    uint64_t last_frame;
    uint64_t first_seconds;
    uint64_t last_seconds;
} waiting_set;

struct set_checks {
    record_table *known;
    set_collector *sets;
    key_store *keys;
    verifier *signatures;
    table waiting;
    bool is_at_stripped; /* the message at hand has lost the DO bit of its query */
    GByteArray *packed;
    GPtrArray
        *entries; /* of the set at hand; NULL for a record that the record table does not have */
};

static distinct_record *find_entry(const set_checks *checks, const uridoa_name *owner, uridoa_rr rr,
                                   const uint8_t *rdata, size_t size)
{
    rr.rdata.length = (uint32_t)size;
    return record_table_find(checks->known, &rr, owner, rdata);
}

static void set_state(distinct_record *entry, signature_verdict verdict)
{
    if (entry != NULL) {
        entry->signature = (uint8_t)MAX(entry->signature, verdict.state);
        entry->reason = (uint8_t)MAX(entry->reason, verdict.reason);
    }
}

static void confirm_item(set_checks *checks, const record_set *set, size_t index,
                         uridoa_findings confirmed)
{
    if (checks->entries->pdata[index] != NULL) {
        record_table_confirm(checks->known, checks->entries->pdata[index], confirmed,
                             (occurrences){1, set->records[index].frame});
    }
}

/* A zone may state a record twice, which is still one member of the set. */
static void confirm_alone(set_checks *checks, const record_set *set)
{
    g_autoptr(GHashTable) by_priority = g_hash_table_new(NULL, NULL);
    for (int pass = 0; pass < 2; pass++) {
        for (size_t at = 0; at < set->count; at++) {
            cursor rdata = cursor_over(set->records[at].rdata, set->records[at].size);
            void *priority = GUINT_TO_POINTER(cursor_u16(&rdata));
            void *own = checks->entries->pdata[at];
            void *other = g_hash_table_contains(by_priority, priority)
                              ? g_hash_table_lookup(by_priority, priority)
                              : own;
            if (pass == 0) {
                g_hash_table_insert(by_priority, priority, other == own ? own : NULL);
            } else if (other != NULL) {
                confirm_item(checks, set, at, uridoa_finding_bit(URIDOA_URI_WEB_WEIGHT));
            }
        }
    }
}

static void compare_with_others(set_checks *checks, const record_set *set)
{
    g_autoptr(GPtrArray) members = g_ptr_array_new();
    for (size_t at = 0; at < set->count; at++) {
        if (checks->entries->pdata[at] != NULL) {
            g_ptr_array_add(members, checks->entries->pdata[at]);
        }
    }
    /* Of NAPTR records, the record table has only some. */
    if (members->len > 0 && (members->len == set->count || set->rr.type == URIDOA_TYPE_NAPTR)) {
        record_table_add_set(checks->known, &set->tuple.source, (distinct_record **)members->pdata,
                             members->len, (occurrences){1, set->records->frame});
    }
}

static bool wait_for_keys(set_checks *checks, const record_set *set, uint64_t seconds)
{
    enum { DAY = 86400 };
    const uint32_t day = (uint32_t)(seconds / DAY);
    table_key key =
        table_key_of(set->zone_copy, checks->packed->data, checks->packed->len, &day, sizeof day);
    waiting_set *waiting = table_get(&checks->waiting, &key);
    if (waiting == NULL) {
        checks->known->traffic->counts[DROPPED_SIGNATURES]++;
        return false;
    }
    waiting->first_seconds = waiting->total.count == 0 ? seconds : waiting->first_seconds;
    waiting->last_seconds = seconds;
    waiting->last_frame = set->records->frame;
    occurrences_add(&waiting->total, (occurrences){1, set->records->frame});
    return true;
}

static void keep_for_keys(set_checks *checks, const record_set *set)
{
    uridoa_findings faults = signed_answer_add(g_byte_array_set_size(checks->packed, 0), set);
    for (const record_set *link = set->alias; link != NULL; link = link->alias) {
        signed_answer_add(checks->packed, link);
    }
    signature_verdict verdict = {.state = set->signature_count > 0 ? SIGNATURE_UNCHECKED
                                                                   : SIGNATURE_NONE};
    if (faults != 0) {
        verdict.state = SIGNATURE_INVALID;
    } else if (!wait_for_keys(checks, set, signed_set_time(set))) {
        verdict = (signature_verdict){.state = SIGNATURE_UNCHECKED, .reason = REASON_LIMIT};
    }
    /* The decoder has seen to the dates in a message. */
    faults &= set->message != NULL ? uridoa_finding_bit(URIDOA_DNSSEC_BAD_SIGNATURE) : faults;
    for (size_t at = 0; at < set->count; at++) {
        set_state(checks->entries->pdata[at], verdict);
        confirm_item(checks, set, at, faults);
    }
}

/* The record table counts the other sets that lack a signature, for judge_unsigned(). */
static bool depends_on_keys(const set_checks *checks, const record_set *set)
{
    uridoa_name top = set->owner;
    if (set->signature_count > 0 || set->alias != NULL || checks->is_at_stripped) {
        return true;
    }
    return set->zone_copy != 0
               ? key_store_find_anchored_zone(checks->keys, &top)
               : set->message != NULL && (set->message->flags & URIDOA_FLAG_AD) != 0;
}

static void take_set(const record_set *set, void *context)
{
    set_checks *checks = context;
    if (type_is_of_keys(set->rr.type)) {
        key_store_add_set(checks->keys, set);
        return;
    }
    bool any = false;
    g_ptr_array_set_size(checks->entries, (int)set->count);
    for (size_t at = 0; at < set->count; at++) {
        const set_item *item = &set->records[at];
        checks->entries->pdata[at] =
            item->deleted ? NULL
                          : find_entry(checks, &set->owner, set->rr, item->rdata, item->size);
        any |= checks->entries->pdata[at] != NULL;
    }
    if (any && set->of_transfer && set->extent == SET_WHOLE) {
        if (set->message == NULL && set->rr.type == URIDOA_TYPE_URI) {
            confirm_alone(checks, set);
        }
        if (set->tuple.source_kind != SOURCE_TEXT) {
            compare_with_others(checks, set);
        }
    }
    if (any && depends_on_keys(checks, set)) {
        keep_for_keys(checks, set);
    }
}

set_checks *set_checks_new(record_table *known, key_store *keys)
{
    set_checks *checks = g_new(set_checks, 1);
    *checks =
        (set_checks){.known = known,
                     .sets = set_collector_new(false, take_set, checks, known->traffic->counts),
                     .keys = keys,
                     .signatures = verifier_new(keys, known->traffic->counts),
                     .packed = g_byte_array_new(),
                     .entries = g_ptr_array_new()};
    table_init(&checks->waiting, sizeof(waiting_set), LIMIT_SIGNATURE_BYTES);
    return checks;
}

void set_checks_observe(set_checks *checks, const observation *observed)
{
    const uridoa_message *message = &observed->message;
    if (!observation_is_response(observed)) {
        return;
    }
    if (may_name_zones(observed)) {
        key_store_add_zones(checks->keys, message);
    }
    /* A forwarder that drops EDNS drops the signatures too, and a validator refuses that. */
    if (observed->lost_dnssec_ok && observed->member_count > 0 &&
        key_store_has_keys(checks->keys)) {
        observation as_asked = *observed;
        as_asked.message.dnssec_ok = true;
        checks->is_at_stripped = true;
        set_collector_add(checks->sets, &as_asked);
        checks->is_at_stripped = false;
        return;
    }
    bool may_lack_signatures =
        message->dnssec_ok && ((message->flags & URIDOA_FLAG_AD) != 0 ||
                               message->counts[URIDOA_ANSWER] > message->our_records);
    if (((message->has_signatures || may_lack_signatures) && observed->member_count > 0) ||
        observed->transfer.id != 0 || message_has_keys(message)) {
        set_collector_add(checks->sets, observed);
    }
}

static void note_missing_keys(set_checks *checks, const signed_set *set, uint64_t seconds)
{
    enum { NAMED_MOST = 3 };
    GPtrArray *named = checks->known->missing_keys;
    g_autofree char *words =
        named->len < NAMED_MOST ? verifier_say_missing(checks->signatures, set, seconds) : NULL;
    if (words != NULL && !g_ptr_array_find_with_equal_func(named, words, g_str_equal, NULL)) {
        g_ptr_array_add(named, g_steal_pointer(&words));
    }
}

static void file_for_record(set_checks *checks, distinct_record *entry, signature_verdict verdict,
                            occurrences sightings)
{
    set_state(entry, verdict);
    if (verdict_is_fault(verdict)) {
        record_table_note_finding(checks->known, entry, verdict.finding, sightings);
    }
}

static void file_verdict(set_checks *checks, const signed_set *set, signature_verdict verdict,
                         occurrences sightings)
{
    for (cursor list = set->records; cursor_left(&list) > 0;) {
        cursor rdata = signed_set_next(&list);
        distinct_record *entry = find_entry(
            checks, &set->owner, (uridoa_rr){.type = set->type, .rr_class = set->rr_class},
            cursor_here(&rdata), cursor_left(&rdata));
        if (entry != NULL) {
            file_for_record(checks, entry, verdict, sightings);
        }
    }
}

/* Where the verdict changed within the day, only the first and the last occurrence are sure. */
static void verify(set_checks *checks, const waiting_set *waiting)
{
    size_t size = 0;
    const uint8_t *packed = table_key_bytes(&checks->waiting, waiting, &size);
    const cursor answer = cursor_over(packed, size - sizeof(uint32_t));
    cursor links = answer;
    signed_set set = signed_answer_next(&links);
    uint32_t zone_copy = table_kind_of(waiting);
    signature_verdict first =
        signed_answer_judge(checks->signatures, answer, waiting->first_seconds, zone_copy);
    signature_verdict last =
        waiting->last_seconds != waiting->first_seconds
            ? signed_answer_judge(checks->signatures, answer, waiting->last_seconds, zone_copy)
            : first;
    bool is_same = first.state == last.state && first.finding == last.finding;
    file_verdict(checks, &set, first,
                 is_same ? waiting->total : (occurrences){1, waiting->total.first_frame});
    if (!is_same || first.reason != last.reason) {
        file_verdict(checks, &set, last, (occurrences){!is_same, waiting->last_frame});
    }
    if (first.state == last.state &&
        (first.reason == REASON_NO_KEY || first.reason == REASON_GAP)) {
        while (cursor_left(&links) > 0 &&
               verifier_check(checks->signatures, &set, waiting->first_seconds, zone_copy).reason !=
                   first.reason) {
            set = signed_answer_next(&links);
        }
        note_missing_keys(checks, &set, waiting->first_seconds);
    }
}

/* For a record that came in an answer to DO without a signature. If it was also seen with an
 * anchored one, that shows its zone to be signed. */
static void judge_unsigned(set_checks *checks, distinct_record *entry)
{
    uridoa_rr rr;
    uridoa_name owner;
    record_table_read_key(checks->known, entry, &rr, &owner);
    signature_verdict verdict =
        entry->reason == REASON_ANCHORED
            ? (signature_verdict){.finding = URIDOA_DNSSEC_UNSIGNED}
            : verifier_check_unsigned(checks->signatures, &owner, entry->last_time / SECOND, 0);
    file_for_record(checks, entry, verdict, record_table_under(entry, UNDER_UNSIGNED));
}

void set_checks_finish(set_checks *checks)
{
    set_collector_free(checks->sets);
    for (size_t at = 0; at < table_count(&checks->waiting); at++) {
        verify(checks, table_at(&checks->waiting, at));
    }
    table *records = &checks->known->records;
    for (size_t at = 0; key_store_has_keys(checks->keys) && at < table_count(records); at++) {
        if (((const distinct_record *)table_at(records, at))->answered_unsigned) {
            judge_unsigned(checks, table_at(records, at));
        }
    }
    verifier_free(checks->signatures);
    table_clear(&checks->waiting);
    g_byte_array_unref(checks->packed);
    g_ptr_array_unref(checks->entries);
    g_free(checks);
}
