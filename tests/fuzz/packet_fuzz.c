/* The input is frames, which go through links, tunnels, reassembly, pairing, `resolve` and `trace`.
 * A frame is its link type and captured length in two bytes each; the bytes missing, and the
 * seconds since the last, in one each; and its bytes. */
#include "client/resolution.h"
#include "discovery/tracer.h"
#include "fuzz.h"
#include "pipeline/ordered_stage.h"
#include "stats/lookups.h"

typedef struct {
    statistics *results;
    lookups *pending;
    answer_cache *cache;
    goal last_asked;
} listeners;

static void observe(const observation *observed, void *context)
{
    listeners *stages = context;
    check_members(&observed->message, observed->members);
    lookups_observe(stages->pending, observed);
    record_table_observe(&stages->results->known, observed);
    answer_cache_observe(observed, stages->cache);
    if (observed->question_count > 0) {
        stages->last_asked.name = observed->questions[0].name;
    }
}

static void take_pair(const observation *observed, const question *asked, match_result paired,
                      void *context)
{
    lookups_take_pair(((listeners *)context)->pending, observed, asked, paired);
}

static void feed_frames(ordered_stage *ordered, parallel_stage *parallel, cursor in)
{
    for (stamp when = {1, 1000 * SECOND}; cursor_left(&in) > 0; when.frame++) {
        frame captured = {.link_type = cursor_u16(&in)};
        size_t stated = cursor_u16(&in);
        uint32_t missing = cursor_u8(&in);
        when.time += (uint64_t)(int8_t)cursor_u8(&in) * SECOND;
        captured.stamp = when;
        captured.captured = (uint32_t)MIN(stated, cursor_left(&in));
        captured.length = captured.captured + missing;
        /* A block of its own, so that a sanitizer sees any read beyond it, or after it is gone. */
        g_autofree uint8_t *bytes =
            memcpy(g_malloc(MAX(captured.captured, 1)), cursor_here(&in), captured.captured);
        cursor_skip(&in, captured.captured);
        parallel_stage_reset(parallel);
        const batch frames = {
            .bytes = bytes, .size = captured.captured, .frames = &captured, .count = 1};
        parallel_stage_batch(parallel, &frames);
        ordered_stage_take(ordered, &frames, parallel, NULL);
    }
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    g_autoptr(statistics) results = statistics_new();
    static const set_pattern anywhere;
    key_store *keys = key_store_new();
    listeners stages = {results,
                        lookups_new(results, NULL),
                        answer_cache_new(URIDOA_CLASS_IN, &anywhere, keys, results->traffic),
                        {{.length = 1}, URIDOA_TYPE_URI, URIDOA_CLASS_IN, true}};
    tracer *clients = tracer_new(&(tracer_config){.take_login = discovery_counts_take_login,
                                                  .context = &results->discoveries,
                                                  .pairs = lookups_matcher(stages.pending),
                                                  .counts_idle = size % 2 == 0});
    filter_options wanted = {.with_aliases = true};
    port_set ports;
    parallel_stage parallel;
    port_set_init(&ports);
    parallel_stage_init(&parallel, &wanted, &ports, true);
    ordered_stage *ordered = ordered_stage_new(&wanted, &ports,
                                               &(consumer){.observe = observe,
                                                           .context = &stages,
                                                           .pairs = lookups_matcher(stages.pending),
                                                           .take_pair = take_pair,
                                                           .clients = clients});
    feed_frames(ordered, &parallel, cursor_over(data, size));
    ordered_stage_finish(ordered, NULL, results->traffic);
    parallel_stage_finish(&parallel, results->traffic);
    tracer_finish(clients, results->traffic->last_time);
    lookups_free(stages.pending, UINT64_MAX);

    resolution found;
    origins *inputs = origins_new(false);
    answer_cache_close(stages.cache);
    resolution_init(&found, stages.cache, &stages.last_asked, inputs);
    resolution_clear(&found);
    origins_free(inputs);
    answer_cache_free(stages.cache);
    key_store_free(keys);
    return 0;
}
