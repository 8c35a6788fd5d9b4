/* Judges each distinct record once, and counts the records by their findings and contents. */
#ifndef STATS_RECORD_COUNTS_H
#define STATS_RECORD_COUNTS_H

#include "stats/histogram.h"
#include "stats/record_table.h"

/* Something about a record that operators want the commonest values of. */
typedef enum {
    FACET_SERVICE,
    FACET_SCHEME,
    FACET_HOST,
    FACET_PRIORITY,
    FACET_ENTERPRISE,
    FACET_DOA_TYPE,
    FACET_LOCATION,
    FACET_MEDIA_TYPE,
    FACET_COUNT,
} facet;

typedef struct {
    const char *key; /* in JSON */
    const char *label;
    record_kind kind;
    bool numeric;
} facet_info;

extern const facet_info facet_infos[FACET_COUNT];

typedef struct {
    uint64_t count; /* occurrences */
    uint64_t distinct;
} share;

typedef struct {
    uint64_t distinct[KIND_COUNT];
    uint64_t signatures[KIND_COUNT][SIGNATURE_STATE_COUNT]; /* distinct records */
    share findings[URIDOA_FINDING_COUNT];
    uint64_t findings_by_kind[KIND_COUNT][URIDOA_FINDING_COUNT];
    table facets[FACET_COUNT]; /* from a text, or a number and its meaning, to its share */
    histogram *data_sizes;     /* of DOA records */
} record_counts;

/* The record table must be closed. */
void record_counts_init(record_counts *found, const record_table *known, unsigned threads);
void record_counts_clear(record_counts *found);

/* The value that has this share, as safe text. */
char *record_counts_say_value(const record_counts *found, facet which, const share *part);

#endif
