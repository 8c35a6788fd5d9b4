/* uridoa dump */
#include "report/dump.h"

#include "cli/command.h"
#include "output/output.h"
#include "report/advice.h"
#include "stats/lookups.h"

typedef struct {
    catalog *known;
    lookups *pending; /* to tell which errors without a question are about our types */
    bool any;
} dumping;

static void dump_message(const observation *seen, void *context)
{
    dumping *state = context;
    catalog_observe(state->known, seen);
    if (lookups_observe(state->pending, seen) || seen->message.our_questions > 0 ||
        seen->member_count > 0) {
        dump_put(seen, state->known);
        state->any = true;
    }
}

static status run(const invocation *call)
{
    g_autoptr(statistics) results = statistics_new();
    dumping state = {&results->known, lookups_new(results), false};
    pipeline_run(
        &call->plan,
        &(consumer){.observe = dump_message, .after_batch = output_flush, .context = &state},
        results->traffic);
    lookups_free(state.pending);
    if (output_flush()) {
        advise(results->traffic, state.any ? NULL : "URI or DOA lookups or records");
    }
    return input_status(results->traffic);
}

const command dump_command = {
    .name = "dump",
    .operands = "CAPTURE...",
    .summary = "Print a line for each message that involves URI or DOA, as tcpdump would",
    .examples = "  uridoa dump dns.pcap\n"
                "  sudo uridoa dump -i any\n"
                "  ssh ns1 tcpdump -n -U -w - port 53 | uridoa dump -\n",
    .options = TAKES_CAPTURES | TAKES_THRESHOLDS,
    .run = run,
};
