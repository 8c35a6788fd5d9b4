#include "stats/collect.h"

#include "base/words.h"
#include "discovery/tracer.h"
#include "pipeline/live_clock.h"
#include "stats/lookups.h"
#include "stats/set_checks.h"
#include "system/complain.h"

typedef struct {
    lookups *pending; /* may be NULL */
    set_checks *checks;
    statistics *results;
    live_clock clock;
    int64_t next_progress; /* in monotonic microseconds */
} counters;

static void take_pair(const observation *observed, const question *asked, match_result paired,
                      void *context)
{
    lookups_take_pair(((const counters *)context)->pending, observed, asked, paired);
}

static void count_lookup(const observation *observed, void *context)
{
    lookups_observe(((const counters *)context)->pending, observed);
}

static void prefetch_for_lookup(const observation *observed, void *context)
{
    if (!observation_is_response(observed)) {
        lookups_prefetch_query(((const counters *)context)->pending, observed);
    }
}

static bool has_records(const observation *observed, void *context)
{
    (void)context;
    return observed->member_count > 0 || observed->transfer.id != 0 ||
           message_has_keys(&observed->message);
}

static void count_records(const observation *observed, void *context)
{
    const counters *both = context;
    for (size_t at = 0; at < observed->member_count; at++) {
        const uridoa_member *member = &observed->members[at];
        kind_counts *counts = &both->results->kinds[kind_of(member->rr.type)];
        counts->sums[SUM_RECORDS]++;
        counts->sums[SUM_SECURITY + member->security]++;
        histogram_add(&counts->measures[MEASURE_RDATA_SIZE], member->rr.rdata.length, 1);
        histogram_add(&counts->measures[MEASURE_TTL], member->rr.ttl, 1);
    }
    record_table_observe(&both->results->known, observed);
    set_checks_observe(both->checks, observed);
}

static void prefetch_for_records(const observation *observed, void *context)
{
    record_table_prefetch(&((const counters *)context)->results->known, observed);
}

static void end_waiting_lookups(uint64_t time, void *context)
{
    counters *both = context;
    uint64_t now = live_clock_tick(&both->clock, time);
    if (now != 0) {
        lookups_advance(both->pending, now);
    }
}

static void show_live_progress(uint64_t time, void *context)
{
    enum { EVERY = G_USEC_PER_SEC / 5 };
    counters *both = context;
    end_waiting_lookups(time, both);
    if (g_get_monotonic_time() < both->next_progress) {
        return;
    }
    uint64_t begun = 0;
    uint64_t failed = 0;
    for (record_kind kind = 0; kind < LOOKUP_KINDS; kind++) {
        const uint64_t *sums = both->results->kinds[kind].sums;
        begun += sums[SUM_IPV4] + sums[SUM_IPV6];
        for (outcome result = 0; result < OUTCOME_COUNT; result++) {
            failed += outcome_is_failure(result) ? sums[SUM_OUTCOME + result] : 0;
        }
    }
    g_autofree char *line = g_strdup_printf(
        "uridoa: %s so far, %s failed", say_count(begun, "lookup").text, say_number(failed).text);
    show_progress(line);
    both->next_progress = g_get_monotonic_time() + EVERY;
}

/* One thread pairs the lookups and follows the clients, while another counts the records. */
static void run(const pipeline_config *config, lookups *pending, key_store *keys,
                bool with_discoveries, statistics *results)
{
    counters both = {pending, set_checks_new(&results->known, keys), results,
                     live_clock_for(&config->inputs), 0};
    const consumer counting = {
        .observe = count_records, .prefetch = prefetch_for_records, .context = &both};
    consumer first = {.context = &both, .second = &counting, .hands_on = has_records};
    if (pending == NULL && (with_discoveries || key_store_has_keys(keys))) {
        first.pairs = matcher_new(sizeof(traced_exchange), NULL, NULL);
    } else if (pending != NULL) {
        first.pairs = lookups_matcher(pending);
        first.take_pair = take_pair;
        first.tick =
            config->inputs.interface != NULL && config->inputs.progress ? show_live_progress : NULL;
        first.observe = count_lookup;
        first.prefetch = prefetch_for_lookup;
    }
    if (with_discoveries) {
        first.clients = tracer_new(&(tracer_config){.take_login = discovery_counts_take_login,
                                                    .context = &results->discoveries,
                                                    .pairs = first.pairs,
                                                    .reads_files = !both.clock.may_be_live,
                                                    .counts_idle = true});
    }
    pipeline_run(config, &first, results->traffic);
    set_checks_finish(both.checks);
    if (with_discoveries) {
        discovery_counts_finish(
            &results->discoveries,
            tracer_finish(first.clients,
                          live_clock_end(&config->inputs, results->traffic->last_time)));
    }
    if (pending == NULL && first.pairs != NULL) {
        matcher_result_count(matcher_free(first.pairs), results->traffic->counts);
    }
}

static void name_inputs(const input_config *inputs, statistics *results)
{
    char *const interface[] = {(char *)inputs->interface, NULL};
    for (char *const *name = inputs->interface != NULL ? interface : inputs->paths; *name != NULL;
         name++) {
        const char *shown = source_name(*name);
        g_ptr_array_add(results->inputs, uridoa_text_escape((const uint8_t *)shown, strlen(shown)));
    }
}

void collect_statistics(const pipeline_config *config, key_store *keys, bool with_discoveries,
                        statistics *results)
{
    lookups *pending = lookups_new(results, NULL);
    run(config, pending, keys, with_discoveries, results);
    lookups_free(pending, live_clock_end(&config->inputs, results->traffic->last_time));
    name_inputs(&config->inputs, results);
    results->threads = config->inputs.threads;
}

void collect_lookups(const pipeline_config *config, lookup_list *list, bool (*after_batch)(void),
                     statistics *results)
{
    counters both = {lookups_new(results, list), NULL, results, live_clock_for(&config->inputs), 0};
    list->keeps_order = !both.clock.may_be_live;
    pipeline_run(config,
                 &(consumer){.observe = count_lookup,
                             .prefetch = prefetch_for_lookup,
                             .after_batch = after_batch,
                             .context = &both,
                             .tick = end_waiting_lookups,
                             .pairs = lookups_matcher(both.pending),
                             .take_pair = take_pair},
                 results->traffic);
    lookups_free(both.pending, live_clock_end(&config->inputs, results->traffic->last_time));
}

void collect_distinct_records(const pipeline_config *config, key_store *keys, bool with_discoveries,
                              statistics *results)
{
    run(config, NULL, keys, with_discoveries, results);
    record_table_close(&results->known);
}
