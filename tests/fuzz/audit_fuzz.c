/* The input is whatever `audit` takes: a capture, dnstap or text. It goes through the whole
 * pipeline, with discoveries, transfers and signatures, into every report and a partial result. */
#include "fuzz.h"
#include "report/audit.h"
#include "report/summary.h"
#include "stats/collect.h"
#include "stats/partial/partial.h"
#include "text/text_input.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    enum { PACKETS_MOST = 500 };
    char *const paths[] = {memory_file(data, size), NULL};
    text_options options = {.with_dnssec = true};
    pipeline_plan plan = {.inputs = {.paths = paths,
                                     .text = &(text_opener){text_input_open, &options},
                                     .origins = origins_new(false),
                                     .threads = 1},
                          .selection.packet_limit = PACKETS_MOST};
    port_set_init(&plan.ports);
    g_autoptr(statistics) results = statistics_new();
    key_store *keys = key_store_new();
    discard_output();
    collect_statistics(&plan, keys, results);
    partial_put(results);
    catalog_close(&results->known);

    g_autoptr(json_t) summary = summary_build(results, 0);
    stats_put_text(summary, results, 3);
    stats_put_html(summary, results, 3);
    audit report;
    audit_init(&report, results, plan.inputs.origins, (uridoa_finding_set){0});
    audit_put_text(&report, 0);
    audit_put_json(&report);
    audit_clear(&report);
    key_store_free(keys);
    origins_free(plan.inputs.origins);
    return 0;
}
