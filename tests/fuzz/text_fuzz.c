/* The input is a text file, as `decode` and `merge` read: hex, zone-file lines, a dns: URI, or the
 * lines of a partial result, which are taken without their checksum. */
#include "base/bounds.h"
#include "fuzz.h"
#include "report/summary.h"
#include "stats/partial/lines.h"
#include "text/paste.h"
#include "text/text_file.h"

static void try_paste(GString *text, uint16_t type)
{
    paste found;
    uridoa_error error;
    if (!paste_read(&found, text, type, &error)) {
        g_assert_nonnull(error.message);
        g_assert_cmpuint(error.offset, <=, text->len);
    }
    for (guint at = 0; at < found.records->len; at++) {
        const pasted_record *pasted = &g_array_index(found.records, pasted_record, at);
        uridoa_record record;
        uridoa_record_decode(&record, pasted->bytes->data, &pasted->rr, &pasted->owner);
        check_record(&record, pasted->bytes->len);
    }
    paste_clear(&found);
}

static void try_partial(const GString *text)
{
    g_autoptr(statistics) results = statistics_new();
    g_autoptr(GPtrArray) records = g_ptr_array_new();
    g_auto(GStrv) lines = g_strsplit(text->str, "\n", 0);
    bool any = false;
    for (char **line = lines; *line != NULL; line++) {
        any |= partial_add_line(results, records, *line, strlen(*line));
    }
    if (any) {
        catalog_close(&results->known);
        g_autoptr(json_t) summary = summary_build(results, 3);
        discard_output();
        stats_put_text(summary, results->traffic);
        stats_put_html(summary, results);
    }
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    g_autoptr(GString) text = text_file_read(memory_file(data, size), LIMIT_PASTE_BYTES, NULL);
    if (text != NULL) {
        try_paste(text, size % 4 == 0 ? URIDOA_TYPE_DOA : 0);
        try_partial(text);
    }
    return 0;
}
