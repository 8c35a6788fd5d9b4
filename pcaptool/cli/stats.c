/* uridoa stats and uridoa merge: two ways to the same reports. */
#include "capture/source.h"
#include "cli/command.h"
#include "report/advice.h"
#include "report/summary.h"
#include "stats/partial/partial.h"
#include "system/complain.h"

#define FORMATS "text|json|html|partial"
enum { AS_TEXT, AS_JSON, AS_HTML, AS_PARTIAL };

enum { TOP_IN_TEXT = 5, TOP_ELSEWHERE = 10 };

static void report(const invocation *call, statistics *results)
{
    if (call->format == AS_PARTIAL) {
        partial_put(results);
    } else {
        size_t top = top_or(call, call->format == AS_TEXT ? TOP_IN_TEXT : TOP_ELSEWHERE);
        record_table_close(&results->known);
        g_autoptr(json_t) summary = summary_build(results, top);
        if (call->format == AS_TEXT) {
            stats_put_text(summary, results, top > 0 ? top : SIZE_MAX);
        } else if (call->format == AS_JSON) {
            json_put(summary);
        } else {
            stats_put_html(summary, results, top > 0 ? top : SIZE_MAX);
        }
    }
    advise_of_drops(results->traffic);
}

static status run_stats(const invocation *call)
{
    g_autoptr(statistics) results = statistics_new();
    collect_statistics(&call->config, call->keys, !call->no_discovery, results);
    results->traffic->counts[COUNT_RUNS_WITHOUT_DISCOVERY] += call->no_discovery;
    report(call, results);
    return input_status(results->traffic);
}

const command stats_command = {
    .name = "stats",
    .operands = "CAPTURE...",
    .summary = "Count the URI and DOA lookups, records and findings",
    .examples = "  uridoa dns.pcap\n"
                "  uridoa stats --format html rotated/*.pcap.gz > report.html\n"
                "  sudo uridoa stats -i eth0\n",
    .formats = FORMATS,
    .options = TAKES_CAPTURES | TAKES_TEXT | TAKES_KEYS | TAKES_THRESHOLDS | TAKES_FORMAT |
               TAKES_TOP | TAKES_NO_DISCOVERY,
    .run = run_stats,
};

static status run_merge(const invocation *call)
{
    if (*call->operands == NULL) {
        return usage_error(call->command,
                           "name the partial results to merge, or - for standard input");
    }
    g_autoptr(statistics) results = statistics_new();
    g_autoptr(GHashTable) digests = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, NULL);
    status result = STATUS_DONE;
    for (char **path = call->operands; *path != NULL; path++) {
        g_autoptr(GError) error = NULL;
        uint64_t *failures = &results->traffic->counts[COUNT_FAILED_INPUTS];
        uint64_t before = *failures;
        if (!partial_add_file(results, *path, digests, &error)) {
            complain("%s: %s", source_name(*path), error->message);
            ++*failures;
            result = STATUS_IO;
        } else if (*failures > before) {
            complain("%s: warning: it is from a run that could not read all of its input",
                     source_name(*path));
        }
    }
    report(call, results);
    return result;
}

const command merge_command = {
    .name = "merge",
    .operands = "PARTIAL...",
    .summary = "Add up partial results, in any order or grouping",
    .examples = "  uridoa stats --format partial monday.pcap > monday.part\n"
                "  uridoa merge --format html *.part > week.html\n",
    .formats = FORMATS,
    .options = TAKES_FORMAT | TAKES_TOP,
    .run = run_merge,
};
