#include "stats/collect.h"

#include "discovery/tracer.h"
#include "stats/lookups.h"
#include "stats/record_counter.h"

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
    record_counter *records = record_counter_new(results, keys);
    lookups *pending = lookups_new(results);
    consumer pairing = lookups_consumer(pending);
    consumer counting = record_counter_consumer(records);
    pairing.follower = &counting;
    run_with_discoveries(plan, pairing, results);
    lookups_free(pending);
    record_counter_finish(records);
    name_inputs(&plan->inputs, results);
}

void collect_distinct_records(const pipeline_plan *plan, key_store *keys, bool with_discoveries,
                              statistics *results)
{
    record_counter *records = record_counter_new(results, keys);
    consumer user = record_counter_consumer(records);
    if (with_discoveries) {
        run_with_discoveries(plan, user, results);
    } else {
        pipeline_run(plan, &user, results->traffic);
    }
    record_counter_finish(records);
    catalog_close(&results->known);
}
