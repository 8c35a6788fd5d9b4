/* The findings, each with its remedy and the first of its records. */
#include "report/html/html.h"

enum { EXAMPLES_MOST = 3, RDATA_SHOWN_MOST = 120 };

/* In the order of their keys, which merging does not change. */
typedef struct {
    const distinct_record *entries[EXAMPLES_MOST + 1];
    size_t count;
} examples;

static void add_example(const record_table *known, examples *found, const distinct_record *entry)
{
    size_t at = found->count;
    for (; at > 0 && table_compare(&known->records, entry, found->entries[at - 1]) < 0; at--) {
        found->entries[at] = found->entries[at - 1];
    }
    found->entries[at] = entry;
    found->count = MIN(found->count + 1, EXAMPLES_MOST);
}

static void find_examples(const record_table *known, examples found[URIDOA_FINDING_COUNT])
{
    for (size_t at = 0; at < table_count(&known->records); at++) {
        const distinct_record *entry = table_at(&known->records, at);
        uridoa_record record;
        record_table_decode(known, entry, &record);
        uridoa_finding_set findings = uridoa_record_findings(&record);
        for (uridoa_finding finding; uridoa_finding_set_take(&findings, &finding);) {
            add_example(known, &found[finding], entry);
        }
    }
}

static void put_examples(const record_table *known, const examples *found)
{
    for (size_t at = 0; at < found->count; at++) {
        uridoa_record record;
        char owner[URIDOA_NAME_TEXT_SIZE];
        record_table_decode(known, found->entries[at], &record);
        g_autofree char *rdata = uridoa_record_format(&record);
        g_autofree char *shown =
            g_utf8_substring(rdata, 0, MIN(g_utf8_strlen(rdata, -1), RDATA_SHOWN_MOST));
        put_escaped("<br><code class=\"example\">%s %s %s%s</code>",
                    uridoa_name_format(&record.owner, owner), say_type(record.rr.type).text, shown,
                    strlen(shown) < strlen(rdata) ? "…" : "");
    }
}

void html_put_findings(const json_t *summary, const record_table *known)
{
    const json_t *findings = json_object_get(summary, "findings");
    if (json_array_size(findings) == 0) {
        return;
    }
    examples found[URIDOA_FINDING_COUNT] = {0};
    find_examples(known, found);
    put("<section><h2>Findings</h2><div class=\"card\"><table class=\"findings\">");
    for (size_t at = 0; at < json_array_size(findings); at++) {
        const json_t *item = json_array_get(findings, at);
        uridoa_finding finding = 0;
        uridoa_finding_parse(json_text_at(item, "code"), &finding);
        const uridoa_finding_info *info = uridoa_finding_describe(finding);
        const char *severity = uridoa_severity_name(info->severity);
        put_escaped("<tr><td><span class=\"badge %s\">%s</span></td><td><b>%s.</b><br>%s", severity,
                    severity, info->message, info->remedy);
        put_examples(known, &found[finding]);
        put_escaped("<br><small><code>%s</code> · %s</small></td><td class=\"number\">", info->code,
                    info->reference);
        if (uridoa_finding_is_of_discovery(finding)) {
            put("<a href=\"#discoveries\">Discoveries</a>");
        } else {
            put_escaped("<button data-search=\"%s\">%s</button>", info->code,
                        say_count(json_count_at(item, "distinct"), "record").text);
        }
        uint64_t count = json_count_at(item, "count");
        put_escaped("<br><small>seen %s</small></td></tr>\n",
                    count == 1 ? "once" : say_count(count, "time").text);
    }
    put("</table></div></section>\n");
}
