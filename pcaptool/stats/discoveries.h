/* Discoveries by their verdict; and they and their logins in groups that had the same result. */
#ifndef STATS_DISCOVERIES_H
#define STATS_DISCOVERIES_H

#include "discovery/tracer.h"
#include "stats/record_table.h"

typedef struct {
    discovery_result *slowest; /* which stands for them all */
    uint64_t count;
    bool several_clients;
    uint64_t *first_frames; /* of each of the story's findings */
    size_t size;            /* that the table has been charged */
} story_group;

enum { FOLLOWED_BY_1_1 = 2000 };

typedef struct {
    uint64_t verdicts[VERDICT_COUNT];
    uint64_t without_uri[VERDICT_COUNT]; /* Kerberos requests; only `trace` tells of them */
    uint64_t not_selected;               /* more of those, which --match or --domain left out */
    uint64_t first_without_uri;     /* when the earliest without any lookup began; 0 for none */
    uint64_t unknown_with_attempts; /* or with trouble; known only while counting */
    bool stopped;   /* a merged result of release 1.1 stopped at FOLLOWED_BY_1_1 discoveries */
    bool for_trace; /* which lists logins alone, and those whose end is unknown too */
    uint64_t bare;  /* discoveries that are in no group of logins, since they show nothing */
    table groups;   /* of discoveries */
    table logins;
    uint64_t unlisted[URIDOA_FINDING_COUNT]; /* findings in stories that did not fit */
    traffic_counts *traffic;
} discovery_counts;

void discovery_counts_init(discovery_counts *counts, traffic_counts *traffic);
void discovery_counts_clear(discovery_counts *counts);

/* Counts the discoveries of a login, and takes it over. Fit to be a tracer's `take_login`. */
void discovery_counts_take_login(GPtrArray *login, void *context);

/* Counts one discovery by its verdict alone. */
void discovery_counts_add_verdict(discovery_counts *counts, const discovery_result *result);

void discovery_counts_finish(discovery_counts *counts, tracer_result result);

/* Adds to `groups` alone, which is one of its tables, and takes the story over. */
void discovery_counts_add_group(discovery_counts *counts, table *groups, discovery_result *result,
                                uint64_t count, bool several_clients);

/* Empties the groups, and keeps the rest. */
void discovery_counts_forget_groups(discovery_counts *counts);

static inline uint64_t verdicts_total(const uint64_t verdicts[VERDICT_COUNT])
{
    return verdicts[VERDICT_FAILED] + verdicts[VERDICT_REACHED] + verdicts[VERDICT_UNKNOWN];
}

uint64_t discovery_counts_total(const discovery_counts *counts);

/* Of story_group: failed ones first, then those with findings, and each kind by its time, slowest
 * first. The caller releases the array. */
GPtrArray *story_groups_ranked(const table *groups);

/* A finding for one name and record. It borrows from the groups. */
typedef struct {
    const result_finding *first; /* for its code, RDATA and message */
    const char *name;
    occurrences total;
} named_finding;

/* Of named_finding, by code and name. The caller releases the array. */
GArray *discovery_counts_findings(const discovery_counts *counts);

#endif
