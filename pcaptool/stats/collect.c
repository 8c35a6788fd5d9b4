#include "stats/collect.h"

#include "base/bounds.h"
#include "discovery/tracer.h"
#include "stats/lookups.h"
#include "stats/set_checks.h"

/* The statistics' own sums share cache lines with those of the lookups, which another thread
 * writes. */
typedef struct {
    _Alignas(CACHE_LINE) uint64_t counts[KIND_COUNT][URIDOA_SECURITY_COUNT];
    statistics *results;
    set_checks *checks;
} record_counter;

static void catalog_message(const observation *seen, void *context)
{
    record_counter *records = context;
    catalog_observe(&records->results->known, seen);
    set_checks_observe(records->checks, seen);
}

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
    catalog_message(seen, records);
}

static void fetch_records(const observation *seen, fetch_step step, void *context)
{
    const record_counter *records = context;
    catalog_fetch(&records->results->known, seen, step);
}

static void run_with_discoveries(const pipeline_plan *plan, consumer user, statistics *results)
{
    tracer *clients = tracer_new(&(tracer_plan){
        .tell = discovery_counts_tell, .context = &results->discoveries, .counts_idle = true});
    user.clients = clients;
    pipeline_run(plan, &user, results->traffic);
    discovery_counts_finish(&results->discoveries,
                            tracer_finish(clients, results->traffic->last_time));
}

static void name_inputs(const feed_plan *inputs, statistics *results)
{
    char *const interface[] = {(char *)inputs->interface, NULL};
    for (char *const *name = inputs->interface != NULL ? interface : inputs->paths; *name != NULL;
         name++) {
        const char *shown = source_name(*name);
        g_ptr_array_add(results->inputs, uridoa_text_escape((const uint8_t *)shown, strlen(shown)));
    }
}

void collect_statistics(const pipeline_plan *plan, key_store *keys, statistics *results)
{
    record_counter records = {.results = results, .checks = set_checks_new(&results->known, keys)};
    lookups *pending = lookups_new(results);
    consumer pairing = lookups_consumer(pending);
    consumer follower = {.observe = count_records, .prefetch = fetch_records, .context = &records};
    pairing.follower = &follower;
    run_with_discoveries(plan, pairing, results);
    lookups_free(pending);
    set_checks_finish(records.checks);
    name_inputs(&plan->inputs, results);
    for (record_kind which = 0; which < KIND_COUNT; which++) {
        uint64_t *sums = results->kinds[which].sums;
        for (uridoa_security security = 0; security < URIDOA_SECURITY_COUNT; security++) {
            sums[SUM_RECORDS] += records.counts[which][security];
            sums[SUM_SECURITY + security] += records.counts[which][security];
        }
    }
}

void collect_distinct_records(const pipeline_plan *plan, key_store *keys, bool with_discoveries,
                              statistics *results)
{
    record_counter records = {.results = results, .checks = set_checks_new(&results->known, keys)};
    consumer user = {.observe = catalog_message, .prefetch = fetch_records, .context = &records};
    if (with_discoveries) {
        run_with_discoveries(plan, user, results);
    } else {
        pipeline_run(plan, &user, results->traffic);
    }
    set_checks_finish(records.checks);
    catalog_close(&results->known);
}
