/* uridoa audit */
#include "report/audit.h"

#include "cli/command.h"
#include "output/output.h"
#include "report/advice.h"

enum { AS_TEXT, AS_JSON };
enum { TOP_ENTRIES = 5 };

static status run(const invocation *call)
{
    g_autoptr(statistics) results = statistics_new();
    collect_distinct_records(&call->config, call->keys, !call->no_discovery, results);
    results->traffic->counts[COUNT_RUNS_WITHOUT_DISCOVERY] += call->no_discovery;
    audit report;
    audit_init(&report, results, call->config.inputs.origins, call->ignored);
    if (call->format == AS_JSON) {
        audit_put_json(&report);
    } else {
        audit_put_text(&report, top_or(call, TOP_ENTRIES));
    }
    bool fails = uridoa_finding_set_reaches(report.found, call->fail_on) ||
                 (call->strict && report.caveat != NULL);
    audit_clear(&report);
    if (output_flush()) {
        advise(results->traffic,
               table_count(&results->known.records) == 0 ? "URI or DOA records" : NULL);
    }
    return MAX(input_status(results->traffic), fails ? STATUS_NOT_GOOD : STATUS_DONE);
}

const command audit_command = {
    .name = "audit",
    .operands = "CAPTURE...",
    .summary = "Say what is wrong with the records and their use, and how to fix it",
    .examples =
        "  uridoa audit dns.pcap\n"
        "  uridoa audit --origin example.com example.com.zone\n"
        "  uridoa audit --fail-on warning --ignore doa-pii-cleartext --format json dns.pcap\n",
    .formats = "text|json",
    .options = TAKES_CAPTURES | TAKES_TEXT | TAKES_KEYS | TAKES_THRESHOLDS | TAKES_FORMAT |
               TAKES_TOP | TAKES_VERDICT | TAKES_NO_DISCOVERY,
    .run = run,
};
