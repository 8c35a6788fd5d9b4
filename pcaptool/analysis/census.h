/* What a capture held, whatever its record types. Each thread keeps one, and they add up. */
#ifndef ANALYSIS_CENSUS_H
#define ANALYSIS_CENSUS_H

#include "base/counter.h"

#include <stdbool.h>

/* Things counted by a 16-bit number. */
typedef enum {
    BY_QUESTION_TYPE, /* messages */
    BY_LIKELY_PORT,   /* skipped packets that look like DNS */
    BY_UNKNOWN_LINK,  /* skipped packets */
    BREAKDOWN_COUNT,
} breakdown;

enum { BREAKDOWN_SIZE = 65536 };

extern const char *const breakdown_keys[BREAKDOWN_COUNT];

/* Large, but only the pages that are used take memory. */
typedef struct {
    uint64_t counts[COUNTER_COUNT];
    uint64_t first_time; /* UINT64_MAX while there is no packet */
    uint64_t last_time;
    uint64_t by[BREAKDOWN_COUNT][BREAKDOWN_SIZE];
} census;

/* The caller releases it with g_free(). */
census *census_new(void);

void census_add(census *total, const census *part);

static inline void census_see_time(census *seen, uint64_t time)
{
    seen->first_time = time < seen->first_time ? time : seen->first_time;
    seen->last_time = time > seen->last_time ? time : seen->last_time;
}

/* False if an input failed or a limit dropped anything. */
bool census_is_complete(const census *seen);

#endif
