/* Judges each distinct record once, and counts the records by their findings and contents. */
#ifndef ANALYSIS_SURVEY_H
#define ANALYSIS_SURVEY_H

#include "analysis/catalog.h"
#include "analysis/histogram.h"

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
    share findings[URIDOA_FINDING_COUNT];
    uint64_t findings_by_kind[KIND_COUNT][URIDOA_FINDING_COUNT];
    table facets[FACET_COUNT]; /* from a text, or a number and its meaning, to its share */
    histogram *data_sizes;     /* of DOA records */
} survey;

/* The catalog must be closed. */
void survey_init(survey *found, const catalog *known);
void survey_clear(survey *found);

/* The value that has this share, as safe text. */
char *survey_say_value(const survey *found, facet which, const share *part);

#endif
