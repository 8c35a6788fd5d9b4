#include "stats/collect.h"

#include "discovery/tracer.h"
#include "stats/lookups.h"
#include "stats/record_counter.h"
#include "system/threads.h"

typedef struct {
    lookups *pending; /* may be NULL */
    record_counter *records;
    tracer *clients; /* may be NULL */
    statistics *results;
} counters;

static void take_pair(const observation *seen, const question *asked, match_result paired,
                      void *context)
{
    lookups_take_pair(((const counters *)context)->pending, seen, asked, paired);
}

static void note_pause(uint64_t time, void *context)
{
    lookups_pause(((const counters *)context)->pending, time);
}

static void count_lookup(const observation *seen, void *context)
{
    lookups_observe(((const counters *)context)->pending, seen);
}

static void fetch_for_lookup(const observation *seen, void *context)
{
    if (!observation_is_response(seen)) {
        lookups_fetch_query(((const counters *)context)->pending, seen);
    }
}

static bool has_records(const observation *seen, void *context)
{
    (void)context;
    return record_counter_wants(seen);
}

static void count_records(const observation *seen, void *records)
{
    record_counter_observe(records, seen);
}

static void fetch_for_records(const observation *seen, void *records)
{
    record_counter_fetch(records, seen);
}

static void *finish_counting(void *context)
{
    const counters *both = context;
    record_counter_finish(both->records);
    return NULL;
}

static void *finish_following(void *context)
{
    const counters *both = context;
    if (both->clients != NULL) {
        discovery_counts_finish(&both->results->discoveries,
                                tracer_finish(both->clients, both->results->traffic->last_time));
    }
    return NULL;
}

/* One thread pairs the lookups and follows the clients, while another counts the records. */
static void run(const pipeline_plan *plan, lookups *pending, key_store *keys, bool with_discoveries,
                statistics *results)
{
    pipeline_plan own = *plan;
    own.wanted.counts_repeats = true;
    counters both = {pending, record_counter_new(results, &own.wanted, keys), NULL, results};
    const consumer counting = {
        .observe = count_records, .prefetch = fetch_for_records, .context = both.records};
    consumer first = {.context = &both, .second = &counting, .hands_on = has_records};
    if (pending != NULL) {
        first.pairs = lookups_matcher(pending);
        first.take_pair = take_pair;
        first.pause = note_pause;
        first.observe = count_lookup;
        first.prefetch = fetch_for_lookup;
    }
    if (with_discoveries) {
        first.clients = both.clients =
            tracer_new(&(tracer_plan){.take_login = discovery_counts_take_login,
                                      .context = &results->discoveries,
                                      .pairs = first.pairs,
                                      .counts_idle = true});
    }
    pipeline_run(&own, &first, results->traffic);
    threads_run_both((thread_task){finish_following, &both}, (thread_task){finish_counting, &both},
                     plan->inputs.threads);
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
    lookups *pending = lookups_new(results);
    run(plan, pending, keys, true, results);
    lookups_free(pending);
    name_inputs(&plan->inputs, results);
    results->threads = plan->inputs.threads;
}

void collect_distinct_records(const pipeline_plan *plan, key_store *keys, bool with_discoveries,
                              statistics *results)
{
    run(plan, NULL, keys, with_discoveries, results);
    catalog_close(&results->known);
}
