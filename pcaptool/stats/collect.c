#include "stats/collect.h"

#include "discovery/tracer.h"
#include "stats/lookups.h"
#include "stats/record_counter.h"

/* `first` may observe nothing. The records are counted on another thread. */
static void run(const pipeline_plan *plan, consumer first, key_store *keys, bool with_discoveries,
                statistics *results)
{
    pipeline_plan own = *plan;
    own.wanted.counts_repeats = true;
    record_counter *records = record_counter_new(results, &own.wanted, keys);
    const consumer counting = record_counter_consumer(records);
    first.second = &counting;
    first.hands_on = record_counter_wants;
    if (with_discoveries) {
        first.clients = tracer_new(&(tracer_plan){.take_login = discovery_counts_take_login,
                                                  .context = &results->discoveries,
                                                  .counts_idle = true});
    }
    pipeline_run(&own, &first, results->traffic);
    if (with_discoveries) {
        discovery_counts_finish(&results->discoveries,
                                tracer_finish(first.clients, results->traffic->last_time));
    }
    record_counter_finish(records);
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
    run(plan, lookups_consumer(pending), keys, true, results);
    lookups_free(pending);
    name_inputs(&plan->inputs, results);
    results->threads = plan->inputs.threads;
}

void collect_distinct_records(const pipeline_plan *plan, key_store *keys, bool with_discoveries,
                              statistics *results)
{
    run(plan, (consumer){0}, keys, with_discoveries, results);
    catalog_close(&results->known);
}
