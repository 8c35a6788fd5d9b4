/* uridoa lookups */
#include "cli/command.h"
#include "output/output.h"
#include "report/advice.h"
#include "report/lookup_rows.h"

enum { AS_TEXT, AS_NDJSON, AS_CSV };

static status run(const invocation *call)
{
    static void (*const writers[])(const lookup_row *, void *) = {
        lookup_row_put_text, lookup_row_put_ndjson, lookup_row_put_csv};
    g_autoptr(statistics) results = statistics_new();
    lookup_list list = {.take_row = writers[call->format], .context = call->config.inputs.origins};
    if (call->format == AS_CSV) {
        lookup_rows_put_csv_header();
    }
    collect_lookups(&call->config, &list, output_flush, results);
    if (output_flush()) {
        advise(results->traffic, table_count(&results->names) == 0 ? "URI or DOA lookups" : NULL);
    }
    return input_status(results->traffic);
}

const command lookups_command = {
    .name = "lookups",
    .operands = "CAPTURE...",
    .summary = "List each URI and DOA lookup, with its outcome and latency",
    .examples = "  uridoa lookups dns.pcap\n"
                "  uridoa lookups --format csv --domain example.com dns.pcap > lookups.csv\n"
                "  sudo uridoa lookups --json -i eth0 | jq 'select(.failed)'\n",
    .formats = "text|ndjson|csv",
    .options = TAKES_CAPTURES | TAKES_FORMAT,
    .run = run,
};
