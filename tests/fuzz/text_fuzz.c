/* The input is a text file, as `decode` and `merge` read: hex, zone-file lines, a dns: URI, or the
 * lines of a partial result, which are taken without their checksum. */
#include "base/bounds.h"
#include "fuzz.h"
#include "report/decode.h"
#include "report/decode_json.h"
#include "report/figure.h"
#include "report/summary.h"
#include "stats/partial/lines.h"
#include "stats/partial/partial.h"
#include "text/text_reader.h"

static void try_paste(const GString *text, uint16_t type)
{
    const text_options options = {.type = type, .with_dnssec = true};
    text_reader *reader = text_reader_new(NULL, NULL, text->str, &options);
    text_item item;
    decode_totals totals = {0};
    for (bool is_first = true; text_reader_next(reader, &item); is_first = false) {
        g_assert_cmpuint(item.size, <=, URIDOA_MESSAGE_MAX);
        if (item.is_message && is_first) {
            uridoa_message message;
            uridoa_message_open(&message, item.bytes, item.size, item.length, item.mdns);
            decode_put_message(&message, item.size, &(uridoa_thresholds){0}, &totals);
        } else if (!item.is_message && type_is_ours(item.rr.type)) {
            uridoa_record record;
            uridoa_record_decode(&record, item.bytes, &item.rr,
                                 item.owner.length > 0 ? &item.owner : NULL);
            check_record(&record, item.size);
            if (is_first) {
                decode_put_record(&record, &totals);
                json_decref(decode_json(&record, NULL));
                figure drawing;
                figure_init(&drawing);
                figure_add(&drawing, &record);
                figure_put(&drawing);
            }
        }
    }
    text_reader_free(reader);
}

static void try_partial(const GString *text)
{
    g_autoptr(statistics) results = statistics_new();
    g_autoptr(GPtrArray) records = g_ptr_array_new();
    g_auto(GStrv) lines = g_strsplit(text->str, "\n", 0);
    bool any = false;
    for (char **line = lines; *line != NULL; line++) {
        any |= partial_add_line(results, records, PARTIAL_FORMAT, *line, strlen(*line));
    }
    if (any) {
        record_table_close(&results->known);
        g_autoptr(json_t) summary = summary_build(results, 3);
        (text->len % 2 == 0 ? stats_put_text : stats_put_html)(summary, results, 3);
    }
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    g_autoptr(GString) text = text_file_read(memory_file(data, size), LIMIT_PASTE_BYTES, NULL);
    discard_output();
    if (text != NULL && g_str_has_prefix(text->str, "uridoa partial")) {
        try_partial(text);
    } else if (text != NULL) {
        try_paste(text, size % 4 == 0 ? URIDOA_TYPE_DOA : 0);
    }
    return 0;
}
