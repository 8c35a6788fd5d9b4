/* uridoa records */
#include "report/records.h"

#include "cli/command.h"
#include "output/output.h"
#include "report/advice.h"

static const records_format *const formats[] = {&records_as_text, &records_as_ndjson,
                                                &records_as_csv, &records_as_zone};

typedef struct {
    const records_format *format;
    catalog *known;
} listing;

static void list_message(const observation *seen, void *context)
{
    const listing *list = context;
    catalog_observe(list->known, seen);
    for (size_t at = 0; at < seen->member_count; at++) {
        record_row row = {.seen = seen, .member = &seen->members[at]};
        catalog_decode_member(list->known, seen, row.member, &row.record);
        list->format->put(&row);
    }
}

static void list_distinct(const listing *list)
{
    for (size_t at = 0; at < table_count(&list->known->records); at++) {
        record_row row = {.entry = table_at(&list->known->records, at)};
        catalog_decode(list->known, row.entry, &row.record);
        list->format->put(&row);
    }
}

static status run(const invocation *call)
{
    g_autoptr(statistics) results = statistics_new();
    listing list = {formats[call->format], &results->known};
    bool unique = call->unique || list.format->always_unique;
    if (list.format->begin != NULL) {
        list.format->begin(unique);
    }
    if (unique) {
        collect_distinct_records(&call->plan, results);
        list_distinct(&list);
    } else {
        pipeline_run(
            &call->plan,
            &(consumer){.observe = list_message, .after_batch = output_flush, .context = &list},
            results->traffic);
    }
    if (output_flush()) {
        advise(results->traffic,
               table_count(&results->known.records) == 0 ? "URI or DOA records" : NULL);
    }
    return input_status(results->traffic);
}

const command records_command = {
    .name = "records",
    .operands = "CAPTURE...",
    .summary = "List the URI, DOA and flag-D NAPTR records",
    .examples = "  uridoa records --unique dns.pcap\n"
                "  uridoa records --format ndjson dns.pcap | jq -r .target\n"
                "  uridoa records --format zone --match dns:_kerberos.example.com dns.pcap\n",
    .formats = "text|ndjson|csv|zone",
    .options = TAKES_CAPTURES | TAKES_THRESHOLDS | TAKES_FORMAT | TAKES_UNIQUE,
    .run = run,
};
