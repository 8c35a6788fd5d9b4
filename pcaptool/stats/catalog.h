/* The distinct records of a capture, and the sets that each server gave them in. Records are only
 * counted here. Each is judged once, when a report asks for it. */
#ifndef STATS_CATALOG_H
#define STATS_CATALOG_H

#include "base/table.h"
#include "pipeline/observation.h"
#include "pipeline/traffic_counts.h"

typedef struct {
    uint64_t count;
    uint64_t first_frame;
} occurrences;

/* The findings that may apply to some occurrences of a record and not to others. The last,
 * rrset-changed, is worked out from the sets. */
enum { CIRCUMSTANCE_COUNT = 4, CIRCUMSTANCE_CHANGED = CIRCUMSTANCE_COUNT - 1 };

/* What held of an occurrence, whether or not the record suffers from it, in partial results. */
extern const char *const circumstance_keys[CIRCUMSTANCE_CHANGED];

/* A distinct record. Its key is its type, class, owner and RDATA, in wire form. */
typedef struct {
    occurrences all;
    uint64_t first_time;
    uint64_t last_time;
    uint32_t ttl; /* the largest, since caches count it down */
    occurrences under[CIRCUMSTANCE_COUNT];
} catalog_record;

/* A set as one server gave it. Its key is the address, then pointers to the records, ascending. */
typedef struct {
    occurrences all;
    uint64_t *versions; /* how many this server gave for the name, class and type */
} catalog_set;

typedef struct {
    table records;
    table sets;
    table origins;      /* the counts that `versions` points to */
    GPtrArray *members; /* for the message at hand */
    traffic_counts *traffic;
    uint64_t unlisted[URIDOA_FINDING_COUNT]; /* findings in records that did not fit */
} catalog;

void catalog_init(catalog *known, traffic_counts *traffic);
void catalog_clear(catalog *known);

/* Counts the message's records and sets. */
void catalog_observe(catalog *known, const observation *seen);

/* Fetches the entries that the message will be counted in. */
void catalog_fetch(const catalog *known, const observation *seen, fetch_step step);

/* Decodes a record of the message just observed. It has rrset-changed if its server has given
 * more than one version of the set so far. */
void catalog_decode_member(const catalog *known, const observation *seen,
                           const uridoa_member *member, uridoa_record *record);

/* Counts occurrences of a record, whose `rdata` is as long as `rr` says. NULL if it is new and the
 * table is full. `hash` is from hash_record(). */
catalog_record *catalog_add_record(catalog *known, const uridoa_rr *rr, const uridoa_name *owner,
                                   const uint8_t *rdata, uint64_t hash, const catalog_record *more);

/* Counts occurrences of a set of at least one record, and sorts `members` on the way. */
void catalog_add_set(catalog *known, const address *server, catalog_record **members, size_t count,
                     occurrences more);

/* Splits a record's key. The ranges in `rr` count from the result. */
const uint8_t *catalog_read_key(const catalog *known, const catalog_record *entry, uridoa_rr *rr,
                                uridoa_name *owner);

/* The server of a set, and its records. */
catalog_record *const *catalog_set_members(const catalog *known, const catalog_set *set,
                                           address *server, size_t *count);

/* Works out rrset-changed. Call it once, when all has been counted. */
void catalog_close(catalog *known);

/* Decodes a record, with every finding that applied to any of its occurrences. */
void catalog_decode(const catalog *known, const catalog_record *entry, uridoa_record *record);

/* The occurrences of a record that had one of its findings. */
occurrences catalog_occurrences(const catalog_record *entry, uridoa_finding finding);

#endif
