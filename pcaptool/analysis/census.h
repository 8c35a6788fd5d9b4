/* What a capture held, whatever its record types. Each thread keeps one, and they add up. */
#ifndef ANALYSIS_CENSUS_H
#define ANALYSIS_CENSUS_H

#include "base/breakdown.h"
#include "base/counter.h"

enum {
    BY_QUESTION_TYPE, /* messages */
    BY_LIKELY_PORT,   /* skipped packets that look like DNS */
    BY_UNKNOWN_LINK,  /* skipped packets */
    BREAKDOWN_COUNT,
};

extern const char *const breakdown_keys[BREAKDOWN_COUNT];

typedef struct {
    uint64_t counts[COUNTER_COUNT];
    uint64_t first_time; /* UINT64_MAX while there is no packet */
    uint64_t last_time;
    breakdown by[BREAKDOWN_COUNT];
} census;

census *census_new(void);
void census_free(census *seen);

G_DEFINE_AUTOPTR_CLEANUP_FUNC(census, census_free)

void census_add(census *total, const census *part);

static inline void census_see_time(census *seen, uint64_t time)
{
    seen->first_time = time < seen->first_time ? time : seen->first_time;
    seen->last_time = time > seen->last_time ? time : seen->last_time;
}

/* False if an input failed or a limit dropped anything. */
bool census_is_complete(const census *seen);

#endif
