/* What a capture held, whatever its record types. Each thread keeps one, and they add up. */
#ifndef PIPELINE_TRAFFIC_COUNTS_H
#define PIPELINE_TRAFFIC_COUNTS_H

#include "base/counter.h"
#include "base/number_counts.h"

enum {
    BY_QUESTION_TYPE,     /* messages */
    BY_LIKELY_PORT,       /* skipped packets that look like DNS */
    BY_UNKNOWN_LINK,      /* skipped packets */
    BY_UNKNOWN_ETHERTYPE, /* skipped packets */
    BY_DOH_PORT,          /* skipped packets that look like DNS over HTTP */
    COUNT_LIST_COUNT,
};

extern const char *const count_list_keys[COUNT_LIST_COUNT];

typedef struct {
    uint64_t counts[COUNTER_COUNT];
    uint64_t first_time; /* UINT64_MAX while there is no packet */
    uint64_t last_time;
    number_counts by[COUNT_LIST_COUNT];
} traffic_counts;

traffic_counts *traffic_counts_new(void);
void traffic_counts_free(traffic_counts *traffic);

G_DEFINE_AUTOPTR_CLEANUP_FUNC(traffic_counts, traffic_counts_free)

void traffic_counts_add(traffic_counts *total, const traffic_counts *part);

static inline void traffic_counts_see_time(traffic_counts *traffic, uint64_t time)
{
    traffic->first_time = time < traffic->first_time ? time : traffic->first_time;
    traffic->last_time = time > traffic->last_time ? time : traffic->last_time;
}

/* False if an input failed or a limit dropped anything. */
bool traffic_counts_is_complete(const traffic_counts *traffic);

#endif
