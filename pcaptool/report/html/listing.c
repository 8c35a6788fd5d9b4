/* The table of records. Its rows are JSON, of which the script shows a page at a time. */
#include "report/html/html.h"
#include "report/ranking.h"

enum {
    /* Together these keep the page small enough to send by mail. */
    ROWS_MOST = 20000,
    RDATA_SHOWN_MOST = 300,
    SEVERITY_SHIFT = 62,
};

/* The worst findings first, then the most common. */
static uint64_t importance(const uridoa_record *record, const distinct_record *entry)
{
    uint64_t grade = 0;
    for (uridoa_severity severity = 0; severity < URIDOA_SEVERITY_COUNT; severity++) {
        grade += uridoa_finding_set_reaches(uridoa_record_findings(record), severity);
    }
    return grade << SEVERITY_SHIFT | MIN(entry->total.count, (UINT64_C(1) << SEVERITY_SHIFT) - 1);
}

static void keep_reading(const uridoa_field *field, void *context)
{
    if (field->id == URIDOA_FIELD_DATA_URI || field->id == URIDOA_FIELD_HANDLE ||
        field->id == URIDOA_FIELD_DATA_TEXT || field->id == URIDOA_FIELD_MEANT_TARGET ||
        field->id == URIDOA_FIELD_URI_FORM) {
        g_string_printf(context, "%s: %s", uridoa_field_describe(field->id)->label, field->text);
    }
}

static json_t *clipped(const char *text)
{
    if (g_utf8_strlen(text, -1) <= RDATA_SHOWN_MOST) {
        return json_string(text);
    }
    g_autofree char *start = g_utf8_substring(text, 0, RDATA_SHOWN_MOST);
    return json_sprintf("%s…", start);
}

static void put_row(const record_table *known, const ranked *row)
{
    const distinct_record *entry = row->value;
    uridoa_record record;
    char owner[URIDOA_NAME_TEXT_SIZE];
    record_table_decode(known, entry, &record);
    g_autofree char *rdata = uridoa_record_format(&record);
    g_autoptr(GString) reading = g_string_new(NULL);
    uridoa_record_fields(&record, NULL, keep_reading, reading);
    g_autoptr(json_t) cells = json_pack(
        "[s s o o o s o o o]", uridoa_name_format(&record.owner, owner),
        say_type(record.rr.type).text, clipped(rdata), json_count(entry->ttl),
        json_count(entry->total.count),
        entry->last_time > 0 ? say_time(entry->first_time).text : "",
        json_count(row->score >> SEVERITY_SHIFT),
        json_take_string(say_codes(uridoa_record_findings(&record), " ")), clipped(reading->str));
    /* Without a "<", nothing in the data can end the element that holds it. */
    g_autofree char *text = json_dumps(cells, JSON_COMPACT);
    g_autoptr(GString) safe = g_string_new(text);
    g_string_replace(safe, "<", "\\u003c", 0);
    put(safe->str);
}

void html_put_listing(const record_table *known)
{
    static const char *const headings[] = {
        "Owner", "Type", "Data", "TTL", "Seen", "First seen (UTC)", "Findings"};
    ranking list;
    ranking_init(&list, &known->records, ROWS_MOST);
    for (size_t at = 0; at < table_count(&known->records); at++) {
        const distinct_record *entry = table_at(&known->records, at);
        uridoa_record record;
        record_table_decode(known, entry, &record);
        ranking_offer(&list, entry, importance(&record, entry));
    }
    g_autoptr(GArray) rows = ranking_finish(&list);

    put("<section id=\"records\"><h2>Records</h2><div class=\"card\">");
    if (list.offered > rows->len) {
        put_escaped("<p id=\"left-out\">This table has the %s with the worst findings and the most "
                    "occurrences; %s are left out. "
                    "<code>uridoa records --unique</code> lists them all.</p>",
                    say_count(rows->len, "distinct record").text,
                    say_number(list.offered - rows->len).text);
    }
    put("<noscript><p>This table needs JavaScript.</p></noscript><p class=\"controls\">"
        "<input id=\"search\" type=\"search\" placeholder=\"Search names, targets and findings\" "
        "aria-label=\"Search the records\">"
        "<span id=\"shown\" role=\"status\"></span><button "
        "id=\"previous\">Previous</button><button id=\"next\">Next</button></p>"
        "<div class=\"scrolls\"><table class=\"listing\"><thead><tr>");
    for (size_t column = 0; column < G_N_ELEMENTS(headings); column++) {
        put_escaped("<th><button>%s</button></th>", headings[column]);
    }
    put("</tr></thead><tbody></tbody></table></div></div></section>\n<script "
        "type=\"application/json\" id=\"rows\">[");
    for (guint at = 0; at < rows->len; at++) {
        put(at > 0 ? ",\n" : "");
        put_row(known, &g_array_index(rows, ranked, at));
    }
    put("]</script>\n");
}
