#include "stats/collect.h"

#include "stats/lookups.h"

/* The statistics' own sums share cache lines with those of the lookups, which another thread
 * writes. */
typedef struct {
    _Alignas(CACHE_LINE) uint64_t counts[KIND_COUNT][URIDOA_SECURITY_COUNT];
    statistics *results;
} record_counter;

static void count_records(const observation *seen, void *context)
{
    record_counter *records = context;
    for (size_t at = 0; at < seen->member_count; at++) {
        const uridoa_member *member = &seen->members[at];
        record_kind which = kind_of(member->rr.type);
        histogram *measures = records->results->kinds[which].measures;
        records->counts[which][member->security]++;
        histogram_add(&measures[MEASURE_TTL], member->rr.ttl, 1);
        histogram_add(&measures[MEASURE_RDATA_SIZE], member->rr.rdata.length, 1);
    }
    catalog_observe(&records->results->known, seen);
}

static void fetch_records(const observation *seen, fetch_step step, void *context)
{
    const record_counter *records = context;
    catalog_fetch(&records->results->known, seen, step);
}

void collect_statistics(const pipeline_plan *plan, statistics *results)
{
    record_counter records = {.results = results};
    lookups *pending = lookups_new(results);
    consumer pairing = lookups_consumer(pending);
    consumer follower = {.observe = count_records, .prefetch = fetch_records, .context = &records};
    pairing.follower = &follower;
    pipeline_run(plan, &pairing, results->traffic);
    lookups_free(pending);
    for (record_kind which = 0; which < KIND_COUNT; which++) {
        uint64_t *sums = results->kinds[which].sums;
        for (uridoa_security security = 0; security < URIDOA_SECURITY_COUNT; security++) {
            sums[SUM_RECORDS] += records.counts[which][security];
            sums[SUM_SECURITY + security] += records.counts[which][security];
        }
    }
}

static void catalog_message(const observation *seen, void *known)
{
    catalog_observe(known, seen);
}

static void fetch_for_catalog(const observation *seen, fetch_step step, void *known)
{
    catalog_fetch(known, seen, step);
}

void collect_distinct_records(const pipeline_plan *plan, statistics *results)
{
    consumer cataloguer = {
        .observe = catalog_message, .prefetch = fetch_for_catalog, .context = &results->known};
    pipeline_run(plan, &cataloguer, results->traffic);
    catalog_close(&results->known);
}
