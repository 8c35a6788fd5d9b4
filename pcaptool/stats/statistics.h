/* Everything that `stats` counts. It holds only sums, minima and maxima, so the statistics of
 * several runs add up to those of one, and a partial result is them written down. */
#ifndef STATS_STATISTICS_H
#define STATS_STATISTICS_H

#include "base/frequent_keys.h"
#include "stats/discoveries.h"
#include "stats/histogram.h"
#include "stats/record_table.h"
#include "stats/timeline.h"

/* How a lookup ended. A lookup is a query with its copies and retransmissions, or a response whose
 * query was not captured. */
typedef enum {
    OUTCOME_ANSWER,
    OUTCOME_EMPTY,
    OUTCOME_NXDOMAIN,
    OUTCOME_SERVFAIL,
    OUTCOME_REFUSED,
    OUTCOME_OTHER_ERROR,
    OUTCOME_UNANSWERED,
    OUTCOME_TRUNCATED,
    OUTCOME_REFERRAL,
    OUTCOME_DAMAGED,
    OUTCOME_ALIAS,
    OUTCOME_SRV,          /* no records, at a name whose service has SRV records */
    OUTCOME_KNOWN_ANSWER, /* mDNS: no response, to a query that lists the answer */
    OUTCOME_UPWARD,       /* a referral that leads no nearer to the name */
    OUTCOME_BAD_COOKIE,   /* the client is to ask again, with the server's cookie */
    OUTCOME_UNKNOWN,      /* no response, where the input could not have shown one */
    OUTCOME_NO_RECURSION, /* a referral, to a client that asked for recursion */
    OUTCOME_COUNT,
} outcome;

/* After the others the client has what it needs or goes on, and a damaged answer does not tell. */
static inline bool outcome_is_failure(outcome result)
{
    return (result >= OUTCOME_EMPTY && result <= OUTCOME_UNANSWERED) || result == OUTCOME_UPWARD ||
           result == OUTCOME_NO_RECURSION;
}

/* The sums kept for each kind of record. Some names begin a run, indexed by another enum. */
enum {
    SUM_QUERIES,
    SUM_RESPONSES,
    SUM_ANSWERED,
    SUM_UNANSWERED,
    SUM_RECORDS,
    SUM_REPEATS,
    SUM_OUTCOME,
    SUM_TRANSPORT = SUM_OUTCOME + OUTCOME_COUNT,
    SUM_IPV4 = SUM_TRANSPORT + TRANSPORT_COUNT,
    SUM_IPV6,
    SUM_SECURITY,
    SUM_COUNT = SUM_SECURITY + URIDOA_SECURITY_COUNT,
};

typedef enum {
    MEASURE_LATENCY, /* microseconds */
    MEASURE_TTL,
    MEASURE_RDATA_SIZE,
    MEASURE_RESPONSE_SIZE,
    MEASURE_COUNT,
} measure;

typedef struct {
    uint64_t sums[SUM_COUNT];
    number_counts rcodes;
    histogram measures[MEASURE_COUNT];
} kind_counts;

typedef enum { ROLE_CLIENT, ROLE_SERVER, ROLE_COUNT } role;

/* The lookups of a name, or those that failed at a server. The key is the kind, and the name or the
 * address. */
typedef struct {
    uint64_t outcomes[OUTCOME_COUNT];
    uint32_t other_rcodes; /* a bit for each response code under 32 that made an other_error */
    uint64_t
        srv_time; /* of the first SRV answer for its service, or 0; known only while counting */
} outcome_counts;

/* The lookups of a client or a server. The key is its address. */
typedef struct {
    uint64_t lookups[LOOKUP_KINDS];
} host_counts;

typedef struct {
    traffic_counts *traffic;
    record_table known;
    table names;
    table hosts[ROLE_COUNT];
    table failing_servers;
    frequent_keys frequent_names; /* these three are for when those tables are full */
    frequent_keys frequent_hosts[ROLE_COUNT];
    frequent_keys frequent_failing_servers;
    discovery_counts discoveries;
    unsigned threads;  /* that a report may use */
    GPtrArray *inputs; /* their names, as safe text */
    timeline activity;
    kind_counts kinds[KIND_COUNT];
} statistics;

/* The names that JSON and partial results give these things. */
extern const char *const kind_keys[KIND_COUNT];
extern const char *const measure_keys[MEASURE_COUNT];
extern const char *const role_keys[ROLE_COUNT];
extern const char *const outcome_keys[OUTCOME_COUNT];

/* A sum's key, and the JSON object that holds it: "" for that of its kind. */
const char *sum_key(int sum, const char **group);

statistics *statistics_new(void);
void statistics_free(statistics *results);

G_DEFINE_AUTOPTR_CLEANUP_FUNC(statistics, statistics_free)

/* Each finds or adds the entry in which `count` lookups are to be counted. NULL if its table is
 * full, and the key is not frequent. `hash` is from hash_name(). */
outcome_counts *statistics_get_name(statistics *results, record_kind which, const uridoa_name *name,
                                    uint64_t hash, uint64_t count);
outcome_counts *statistics_get_failing_server(statistics *results, record_kind which,
                                              const address *server, uint64_t count);
host_counts *statistics_get_host(statistics *results, role side, const address *host,
                                 uint64_t count);

/* The key of an entry in `names`. */
record_kind statistics_name_of(const statistics *results, const outcome_counts *entry,
                               uridoa_name *name);

/* The names of the inputs in an order that merging does not change. The caller releases the array.
 */
GPtrArray *statistics_sorted_inputs(const statistics *results);

#endif
