/* uridoa records */
#include "report/records.h"

#include "cli/command.h"
#include "output/output.h"
#include "report/advice.h"

static const records_format *const formats[] = {&records_as_text, &records_as_ndjson,
                                                &records_as_csv, &records_as_zone};

typedef struct {
    const records_format *format;
    record_table *known;
    origins *inputs;
    rendered cache;
    char packet_text[256]; /* of the message at hand */
    size_t packet_size;    /* 0 if that is not kept */
} listing;

static bool record_table_message(const observation *observed, void *known)
{
    record_table_note_changes(known, observed);
    return observed->member_count > 0;
}

static void prefetch_entries(const observation *observed, void *known)
{
    record_table_prefetch(known, observed);
}

static void put_packet(listing *list, const record_row *row)
{
    if (list->packet_size > 0) {
        put_bytes(list->packet_text, list->packet_size);
        return;
    }
    size_t size = 0;
    output_begin_copy();
    list->format->put_packet(row);
    const char *text = output_end_copy(&size);
    if (text != NULL && size <= sizeof list->packet_text) {
        memcpy(list->packet_text, text, size);
        list->packet_size = size;
    }
}

static void list_message(const observation *observed, void *context)
{
    listing *list = context;
    rendered_find(&list->cache, observed);
    list->packet_size = 0;
    record_row row = {.observed = observed,
                      .place = origins_find(list->inputs, observed->stamp.frame)};
    row.several_inputs = row.place.is_line || origins_are_several(list->inputs);
    for (size_t at = 0; at < observed->member_count; at++) {
        row.member = &observed->members[at];
        row.rr = &row.member->rr;
        row.owner = &row.member->owner;
        row.deleted = uridoa_member_is_deleted(row.member);
        if (list->format->put_packet != NULL) {
            put_packet(list, &row);
        }
        list->format->put_head(&row);
        rendered_put(&list->cache, observed, row.member, list->format->put_body);
        if (list->format->put_tail != NULL) {
            list->format->put_tail(&row);
        }
    }
}

static void prefetch_texts(const observation *observed, void *context)
{
    listing *list = context;
    rendered_prefetch(&list->cache, observed);
}

static void list_distinct(const listing *list)
{
    for (size_t at = 0; at < table_count(&list->known->records); at++) {
        const distinct_record *entry = table_at(&list->known->records, at);
        uridoa_record record;
        record_table_decode(list->known, entry, &record);
        record_row row = {.rr = &record.rr,
                          .owner = &record.owner,
                          .entry = entry,
                          .place = origins_find(list->inputs, entry->total.first_frame),
                          .deleted = record_table_is_deleted(entry)};
        if (list->format->put_whole != NULL) {
            list->format->put_whole(&row, &record);
            continue;
        }
        list->format->put_head(&row);
        list->format->put_body(&record, NULL);
        if (list->format->put_tail != NULL) {
            list->format->put_tail(&row);
        }
    }
}

static status run(const invocation *call)
{
    g_autoptr(statistics) results = statistics_new();
    listing list = {.format = formats[call->format],
                    .known = &results->known,
                    .inputs = call->config.inputs.origins};
    bool unique = call->unique || list.format->put_whole != NULL;
    if (list.format->begin != NULL) {
        list.format->begin(unique);
    }
    if (unique) {
        collect_distinct_records(&call->config, call->keys, false, results);
        list_distinct(&list);
    } else {
        rendered_init(&list.cache, list.format->with_choice);
        const consumer writing = {.observe = list_message,
                                  .prefetch = prefetch_texts,
                                  .after_batch = output_flush,
                                  .context = &list};
        pipeline_run(&call->config,
                     &(consumer){.prefetch = prefetch_entries,
                                 .context = list.known,
                                 .second = &writing,
                                 .hands_on = record_table_message},
                     results->traffic);
        rendered_clear(&list.cache);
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
    .options =
        TAKES_CAPTURES | TAKES_TEXT | TAKES_KEYS | TAKES_THRESHOLDS | TAKES_FORMAT | TAKES_UNIQUE,
    .run = run,
};
