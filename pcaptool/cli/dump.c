/* uridoa dump */
#include "report/dump.h"

#include "cli/command.h"
#include "export/exporter.h"
#include "output/output.h"
#include "report/advice.h"

typedef struct {
    record_table *known;
    matcher *pairs;   /* to tell which errors without a question are about our types */
    exporter *wanted; /* or NULL */
    bool any;
} dumping;

/* True if the message has no question, but answers a query of ours all the same. */
static bool answers_without_question(matcher *pairs, const observation *observed)
{
    if (tuple_is_among_peers(&observed->tuple)) {
        return false;
    }
    for (size_t at = 0; at < observed->question_count; at++) {
        observation_match(observed, &observed->questions[at], pairs);
    }
    return observation_is_response(observed) && !observed->message.has_question &&
           observation_match(observed, NULL, pairs).kind != MATCH_NONE;
}

/* Returns whether it is to be shown. */
static bool take_message(const observation *observed, void *context)
{
    dumping *state = context;
    record_table_note_changes(state->known, observed);
    if (state->wanted != NULL) {
        exporter_note_keys(state->wanted, observed);
    }
    bool is_shown = answers_without_question(state->pairs, observed) ||
                    observed->message.our_questions > 0 || observed->member_count > 0;
    state->any |= is_shown;
    if (is_shown && state->wanted != NULL) {
        exporter_keep_message(state->wanted, observed);
    }
    return is_shown;
}

static void prefetch_entries(const observation *observed, void *context)
{
    const dumping *state = context;
    record_table_prefetch(state->known, observed);
    matcher_prefetch(state->pairs, &observed->message, &observed->tuple);
}

static void put_message(const observation *observed, void *cache)
{
    dump_put(observed, cache);
}

static void prefetch_texts(const observation *observed, void *cache)
{
    if (observed->message.end > 0) {
        prefetch_bytes(observed->message.bytes, MIN(observed->message.end, CACHE_LINE));
    }
    rendered_prefetch(cache, observed);
}

static void keep_fragments(const uint64_t *frames, size_t count, const packet *whole,
                           packet_kind kind, stamp when, void *context)
{
    exporter_note_fragments(((dumping *)context)->wanted, frames, count, whole, kind, when);
}

/* With -w, a reader that closes its pipe must not end the run. */
static status run(const invocation *call)
{
    g_autoptr(statistics) results = statistics_new();
    bool writes = call->written != NULL;
    dumping state = {.known = &results->known,
                     .pairs = matcher_new(sizeof(exchange), NULL, NULL),
                     .wanted = writes ? exporter_new(call->written) : NULL};
    rendered cache;
    rendered_init(&cache, false);
    const consumer writing = {.observe = put_message,
                              .prefetch = prefetch_texts,
                              .after_batch = writes ? NULL : output_flush,
                              .context = &cache};
    pipeline_run(&call->config,
                 &(consumer){.prefetch = prefetch_entries,
                             .context = &state,
                             .second = &writing,
                             .hands_on = take_message,
                             .reassembled = writes ? keep_fragments : NULL},
                 results->traffic);
    matcher_result_count(matcher_free(state.pairs), results->traffic->counts);
    rendered_clear(&cache);
    if (output_flush()) {
        advise(results->traffic, state.any ? NULL : "URI or DOA lookups or records");
    }
    return writes && !exporter_finish(state.wanted, &call->config, results->traffic)
               ? STATUS_IO
               : input_status(results->traffic);
}

const command dump_command = {
    .name = "dump",
    .operands = "CAPTURE...",
    .summary = "Print a line for each message that involves URI or DOA, as tcpdump would",
    .examples = "  uridoa dump dns.pcap\n"
                "  uridoa dump -w ours.pcapng rotated/*.pcap.gz\n"
                "  uridoa dump -w lesson.pcapng lesson.zone\n"
                "  sudo uridoa dump -i any\n"
                "  ssh ns1 tcpdump -n -U -w - port 53 | uridoa dump -\n",
    .options = TAKES_CAPTURES | TAKES_TEXT | TAKES_THRESHOLDS | TAKES_WRITE,
    .texts = TEXT_AS_EXCHANGES,
    .run = run,
};
