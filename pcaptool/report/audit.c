#include "report/audit.h"

#include "output/json.h"
#include "output/output.h"
#include "output/words.h"
#include "report/explain.h"
#include "report/records.h"

void audit_init(audit *report, const catalog *known, uridoa_findings ignored)
{
    *report = (audit){.known = known};
    for (uridoa_finding finding = 0; finding < URIDOA_FINDING_COUNT; finding++) {
        report->records[finding] = g_ptr_array_new();
        report->found |= known->unlisted[finding] > 0 ? uridoa_finding_bit(finding) : 0;
    }
    for (size_t at = 0; at < table_count(&known->records); at++) {
        uridoa_record record;
        catalog_decode(known, table_at(&known->records, at), &record);
        report->found |= record.findings;
        for (uridoa_finding finding; uridoa_findings_take(&record.findings, &finding);) {
            g_ptr_array_add(report->records[finding], table_at(&known->records, at));
        }
    }
    report->found &= ~ignored;
}

void audit_clear(audit *report)
{
    for (uridoa_finding finding = 0; finding < URIDOA_FINDING_COUNT; finding++) {
        g_ptr_array_unref(report->records[finding]);
    }
}

static bool has(const audit *report, uridoa_finding finding)
{
    return (report->found & uridoa_finding_bit(finding)) != 0;
}

/* Puts the field that says what to publish instead, for the findings that have one. */
static void put_correction(const uridoa_field *field, void *context)
{
    uridoa_finding finding = *(const uridoa_finding *)context;
    bool wrong_encoding =
        finding >= URIDOA_URI_LEGACY_LENGTH_PREFIX && finding <= URIDOA_URI_TARGET_QUOTED;
    if ((wrong_encoding && field->id == URIDOA_FIELD_MEANT_TARGET) ||
        (finding == URIDOA_URI_TARGET_IRI && field->id == URIDOA_FIELD_URI_FORM)) {
        put_format("    %s: %s\n", uridoa_field_describe(field->id)->label, field->text);
    }
}

static void put_text_entry(const audit *report, uridoa_finding finding, const catalog_record *entry)
{
    uridoa_record record;
    catalog_decode(report->known, entry, &record);
    occurrences seen = catalog_occurrences(entry, finding);
    const char *problem = uridoa_record_problem(&record, finding);
    put("  ");
    put_zone_line(&record);
    put("\n");
    if (problem != NULL) {
        put_format("    Here %s.\n", problem);
    }
    uridoa_record_fields(&record, NULL, put_correction, &finding);
    g_autofree char *where = g_strdup_printf("    Seen %s, first in frame %" G_GUINT64_FORMAT ".",
                                             say_count(seen.count, "time").text, seen.first_frame);
    put_styled(STYLE_FAINT, where);
    put("\n");
}

void audit_put_text(const audit *report)
{
    uridoa_finding order[URIDOA_FINDING_COUNT];
    uint64_t totals[URIDOA_SEVERITY_COUNT] = {0};
    findings_by_severity(order);
    for (size_t at = 0; at < URIDOA_FINDING_COUNT; at++) {
        uridoa_finding finding = order[at];
        if (!has(report, finding)) {
            continue;
        }
        const GPtrArray *records = report->records[finding];
        explain_put_headline(finding, NULL);
        for (guint index = 0; index < records->len; index++) {
            put_text_entry(report, finding, records->pdata[index]);
        }
        if (report->known->unlisted[finding] > 0) {
            put_format("  Also %s, for which there was no room.\n",
                       say_count(report->known->unlisted[finding], "occurrence").text);
        }
        explain_put_remedy(finding);
        put("\n");
        totals[uridoa_finding_describe(finding)->severity] += MAX(records->len, 1);
    }
    phrase checked = say_count(table_count(&report->known->records), "distinct record");
    if (report->found == 0) {
        put_format("No findings in %s.\n", checked.text);
    } else {
        put_format("%s in %s.\n", say_severities(totals).text, checked.text);
    }
}

static json_t *entry_json(const audit *report, uridoa_finding finding, const catalog_record *entry)
{
    const uridoa_finding_info *info = uridoa_finding_describe(finding);
    uridoa_record record;
    char owner[URIDOA_NAME_TEXT_SIZE];
    catalog_decode(report->known, entry, &record);
    occurrences seen = catalog_occurrences(entry, finding);
    return json_pack("{ss ss so ss ss ss so so so ss ss}", "code", info->code, "severity",
                     uridoa_severity_name(info->severity), "message",
                     json_take_string(uridoa_record_explain(&record, finding)), "owner",
                     uridoa_name_format(&record.owner, owner), "class",
                     say_class(record.rr.rr_class).text, "type", say_type(record.rr.type).text,
                     "rdata", json_take_string(uridoa_record_format(&record)), "count",
                     json_count(seen.count), "first_frame", json_count(seen.first_frame),
                     "reference", info->reference, "remedy", info->remedy);
}

/* There may be millions of entries, so each is written as soon as it is made. */
void audit_put_json(const audit *report)
{
    uridoa_finding order[URIDOA_FINDING_COUNT];
    g_autoptr(json_t) unlisted = json_object();
    const char *separator = "\n";
    findings_by_severity(order);
    put_format("{\"schema\": %d, \"complete\": %s, \"findings\": [", JSON_SCHEMA,
               traffic_counts_is_complete(report->known->traffic) ? "true" : "false");
    for (size_t at = 0; at < URIDOA_FINDING_COUNT; at++) {
        uridoa_finding finding = order[at];
        for (guint index = 0; has(report, finding) && index < report->records[finding]->len;
             index++) {
            g_autoptr(json_t) entry =
                entry_json(report, finding, report->records[finding]->pdata[index]);
            g_autofree char *line = json_dumps(entry, 0);
            put_format("%s  %s", separator, line);
            separator = ",\n";
        }
        if (has(report, finding) && report->known->unlisted[finding] > 0) {
            json_object_set_new(unlisted, uridoa_finding_describe(finding)->code,
                                json_count(report->known->unlisted[finding]));
        }
    }
    g_autofree char *rest = json_dumps(unlisted, 0);
    put_format("\n], \"unlisted\": %s}\n", rest);
}
