/* uridoa dump */
#include "report/dump.h"

#include "analysis/lookups.h"
#include "cli/command.h"
#include "report/advice.h"
#include "report/output.h"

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
    g_autoptr(tally) results = tally_new();
    dumping state = {&results->known, lookups_new(results), false};
    pipeline_run(
        &call->plan,
        &(consumer){.observe = dump_message, .after_batch = output_flush, .context = &state},
        results->seen);
    lookups_free(state.pending);
    if (output_flush()) {
        advise(results->seen, state.any ? NULL : "URI or DOA lookups or records");
    }
    return input_status(results->seen);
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
