/* The distinct records of a capture, and the sets that each server gave them in. Records are only
 * counted here. Each is judged once, when a report asks for it. */
#ifndef STATS_RECORD_TABLE_H
#define STATS_RECORD_TABLE_H

#include "base/scratch.h"
#include "base/table.h"
#include "capture/zone_fault.h"
#include "dnssec/verifier.h"
#include "pipeline/observation.h"
#include "pipeline/traffic_counts.h"

typedef struct {
    uint64_t count;
    uint64_t first_frame;
} occurrences;

/* What may hold of some occurrences of a record and not of others. */
typedef enum {
    UNDER_ALONE,
    UNDER_UNSIGNED,
    UNDER_LARGE,
    UNDER_CHANGED, /* worked out from the sets, and so not in partial results */
    UNDER_DELETED, /* this and the rest are rare, and take room only where they occur */
    UNDER_ALIASED,
    UNDER_REDIRECTS,
    UNDER_EXPIRED,
    UNDER_EARLY,
    UNDER_BAD_SIGNATURE,
    UNDER_KEY_MISSING,
    UNDER_CHAIN_BROKEN,
    UNDER_ZONE_FAULT, /* and one for each of the others */
    RECORD_CONDITION_COUNT = UNDER_ZONE_FAULT + ZONE_FAULT_COUNT,
} record_condition;

enum { COMMON_COUNT = UNDER_DELETED, RARE_COUNT = RECORD_CONDITION_COUNT - COMMON_COUNT };

/* Their names in partial results. */
extern const char *const record_condition_keys[RECORD_CONDITION_COUNT];

/* A distinct record. Its key is its type, class, owner and RDATA, in wire form. */
typedef struct {
    occurrences total;
    uint64_t first_time;
    uint64_t last_time;
    uint32_t ttl;           /* the largest, since caches count it down */
    uint8_t signature;      /* a signature_state */
    uint8_t reason;         /* a signature_reason */
    bool withdrawn;         /* the last that was seen of it was its deletion */
    bool answered_unsigned; /* in the answer section of a response to DO, without RRSIG or AD */
    occurrences under[COMMON_COUNT];
    occurrences *rare; /* NULL, or as many as there are rare conditions */
} distinct_record;

static inline occurrences record_table_under(const distinct_record *entry, record_condition each)
{
    if ((int)each < COMMON_COUNT) {
        return entry->under[each];
    }
    return entry->rare != NULL ? entry->rare[each - COMMON_COUNT] : (occurrences){0, 0};
}

/* True if it was only ever seen as it was deleted. */
static inline bool record_table_is_deleted(const distinct_record *entry)
{
    return record_table_under(entry, UNDER_DELETED).count >= entry->total.count;
}

static inline bool record_table_is_anchored(const distinct_record *entry)
{
    return entry->signature == SIGNATURE_VALID && entry->reason == REASON_ANCHORED;
}

void occurrences_add(occurrences *sum, occurrences more);

/* A set as one server gave it. Its key is the address, then pointers to the records, ascending. */
typedef struct {
    occurrences total;
    uint64_t *versions; /* how many this server gave for the name, class and type */
} distinct_set;

typedef struct {
    table records;
    table sets;
    table origins;      /* the counts that `versions` points to */
    GPtrArray *members; /* for the message at hand */
    scratch rare;
    traffic_counts *traffic;
    uint64_t unlisted[URIDOA_FINDING_COUNT]; /* findings in records that did not fit */
    GPtrArray
        *missing_keys; /* the first few sets for want of which signatures are unchecked, in words */
} record_table;

void record_table_init(record_table *known, traffic_counts *traffic);
void record_table_clear(record_table *known);

/* Counts the message's records and sets. */
void record_table_observe(record_table *known, const observation *observed);

/* Fetches the entries that the message will be counted in. */
void record_table_prefetch(record_table *known, const observation *observed);

/* For a listing, in place of record_table_observe(). It confirms rrset-changed for each member
 * whose server has given more than one version of its set so far. */
void record_table_note_changes(record_table *known, const observation *observed);

/* Decodes a member with that. It needs no record table. */
void record_table_decode_member(const observation *observed, const uridoa_member *member,
                                uridoa_record *record);

/* NULL if there is no such record. */
distinct_record *record_table_find(const record_table *known, const uridoa_rr *rr,
                                   const uridoa_name *owner, const uint8_t *rdata);

/* Counts occurrences that were counted before, under the conditions in `confirmed`. */
void record_table_confirm(record_table *known, distinct_record *entry, uridoa_findings confirmed,
                          occurrences more);

void record_table_note_finding(record_table *known, distinct_record *entry, uridoa_finding finding,
                               occurrences more);

/* Counts occurrences of a record, whose `rdata` is as long as `rr` says. NULL if it is new and the
 * table is full. `hash` is from hash_record(). */
distinct_record *record_table_add_record(record_table *known, const uridoa_rr *rr,
                                         const uridoa_name *owner, const uint8_t *rdata,
                                         uint64_t hash, const distinct_record *more);

/* Counts occurrences of a set of at least one record, and sorts `members` on the way. */
distinct_set *record_table_add_set(record_table *known, const address *server,
                                   distinct_record **members, size_t count, occurrences more);

/* Splits a record's key. The ranges in `rr` count from the result. */
const uint8_t *record_table_read_key(const record_table *known, const distinct_record *entry,
                                     uridoa_rr *rr, uridoa_name *owner);

/* The server of a set, and its records. */
distinct_record *const *distinct_set_members(const record_table *known, const distinct_set *set,
                                             address *server, size_t *count);

/* Works out rrset-changed. Call it once, when all has been counted. */
void record_table_close(record_table *known);

/* Decodes a record, with every finding that applied to any of its occurrences. */
void record_table_decode(const record_table *known, const distinct_record *entry,
                         uridoa_record *record);

/* The same as uridoa_record_problem(), but it knows what the zone file showed too. */
const char *record_table_problem(const distinct_record *entry, const uridoa_record *record,
                                 uridoa_finding finding);

/* The occurrences of a record that had one of its findings. */
occurrences record_table_occurrences(const distinct_record *entry, uridoa_finding finding);

#endif
