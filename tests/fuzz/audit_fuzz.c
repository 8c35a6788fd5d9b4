/* The input is whatever `audit` takes: a capture, dnstap or text. It goes through the whole
 * pipeline, with discoveries, transfers and signatures, into a report or a partial result. */
#include "fuzz.h"
#include "report/audit.h"
#include "report/summary.h"
#include "stats/collect.h"
#include "stats/partial/partial.h"
#include "text/text_input.h"

enum { PARTIAL, STATS_TEXT, STATS_HTML, AUDIT, REPORT_COUNT };

static void put_report(statistics *results, origins *inputs, size_t which)
{
    if (which == PARTIAL) {
        partial_put(results);
        return;
    }
    record_table_close(&results->known);
    if (which == AUDIT) {
        audit report;
        audit_init(&report, results, inputs, (uridoa_finding_set){0});
        audit_put_text(&report, 0);
        audit_put_json(&report);
        audit_clear(&report);
    } else {
        g_autoptr(json_t) summary = summary_build(results, 0);
        (which == STATS_TEXT ? stats_put_text : stats_put_html)(summary, results, 3);
    }
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    enum { PACKETS_MOST = 500 };
    char *const paths[] = {memory_file(data, size), NULL};
    text_options options = {.with_dnssec = true};
    pipeline_config config = {.inputs = {.paths = paths,
                                         .text = &(text_opener){text_input_open, &options},
                                         .origins = origins_new(false),
                                         .threads = 1},
                              .selection.packet_limit = PACKETS_MOST};
    port_set_init(&config.ports);
    g_autoptr(statistics) results = statistics_new();
    key_store *keys = key_store_new();
    discard_output();
    collect_statistics(&config, keys, true, results);
    /* The reports take longer than reading does, so each input gets one of them. */
    put_report(results, config.inputs.origins, size % REPORT_COUNT);
    key_store_free(keys);
    origins_free(config.inputs.origins);
    return 0;
}
