#include "report/audit.h"

#include "base/words.h"
#include "output/output.h"
#include "report/advice.h"
#include "report/explain.h"
#include "report/place.h"
#include "report/record_words.h"
#include "report/story.h"

static uint64_t unlisted(const audit *report, uridoa_finding finding)
{
    return report->results->known.unlisted[finding] +
           report->results->discoveries.unlisted[finding];
}

void audit_init(audit *report, const statistics *results, origins *inputs,
                uridoa_finding_set ignored)
{
    const record_table *known = &results->known;
    *report = (audit){.results = results,
                      .inputs = inputs,
                      .named = discovery_counts_findings(&results->discoveries),
                      .scope = audit_scope_of(results)};
    report->caveat = audit_scope_caveat(&report->scope);
    for (uridoa_finding finding = 0; finding < URIDOA_FINDING_COUNT; finding++) {
        report->entries[finding] = g_ptr_array_new();
    }
    for (size_t at = 0; at < table_count(&known->records); at++) {
        uridoa_record record;
        record_table_decode(known, table_at(&known->records, at), &record);
        uridoa_finding_set findings = uridoa_record_findings(&record);
        for (uridoa_finding finding; uridoa_finding_set_take(&findings, &finding);) {
            g_ptr_array_add(report->entries[finding], table_at(&known->records, at));
        }
    }
    for (guint at = 0; at < report->named->len; at++) {
        named_finding *named = &g_array_index(report->named, named_finding, at);
        g_ptr_array_add(report->entries[named->first->code], named);
    }
    for (uridoa_finding finding = 0; finding < URIDOA_FINDING_COUNT; finding++) {
        if (report->entries[finding]->len + unlisted(report, finding) > 0 &&
            !uridoa_finding_set_has(&ignored, finding)) {
            uridoa_finding_set_add(&report->found, finding);
        }
    }
}

void audit_clear(audit *report)
{
    g_free(report->caveat);
    for (uridoa_finding finding = 0; finding < URIDOA_FINDING_COUNT; finding++) {
        g_ptr_array_unref(report->entries[finding]);
    }
    g_array_unref(report->named);
}

static bool has(const audit *report, uridoa_finding finding)
{
    return uridoa_finding_set_has(&report->found, finding);
}

static occurrences occurrences_of(const void *entry, uridoa_finding finding)
{
    return uridoa_finding_is_of_discovery(finding) ? ((const named_finding *)entry)->total
                                                   : record_table_occurrences(entry, finding);
}

static const char *remedy_of(const void *entry, uridoa_finding finding)
{
    return uridoa_finding_is_of_discovery(finding)
               ? result_finding_remedy(((const named_finding *)entry)->first)
               : uridoa_finding_describe(finding)->remedy;
}

G_GNUC_PRINTF(3, 4) static void put_line(size_t indent, style look, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    g_autofree char *text = g_strdup_vprintf(format, arguments);
    va_end(arguments);
    put_format("%*s", (int)indent, "");
    put_fitted(indent, look, text);
}

/* Puts the field that says what to publish instead, for the findings that have one. */
static void put_correction(const uridoa_field *field, void *context)
{
    uridoa_finding finding = *(const uridoa_finding *)context;
    bool wrong_encoding =
        finding >= URIDOA_URI_LEGACY_LENGTH_PREFIX && finding <= URIDOA_URI_TARGET_QUOTED;
    if ((wrong_encoding && field->id == URIDOA_FIELD_MEANT_TARGET) ||
        (finding == URIDOA_URI_TARGET_IRI && field->id == URIDOA_FIELD_URI_FORM)) {
        put_line(4, STYLE_PLAIN, "%s: %s", uridoa_field_describe(field->id)->label, field->text);
    }
}

static void put_record_entry(const audit *report, uridoa_finding finding,
                             const distinct_record *entry)
{
    enum { LINE_SHOWN_MOST = 400 }; /* characters, all ASCII */
    uridoa_record record;
    record_table_decode(&report->results->known, entry, &record);
    const char *problem = record_table_problem(entry, &record, finding);
    g_autofree char *line = say_zone_line(&record);
    g_autofree char *reading = say_doa_reading(&record);
    put_line(2, STYLE_PLAIN, "%.*s%s", LINE_SHOWN_MOST, line,
             strlen(line) > LINE_SHOWN_MOST ? "..." : "");
    if (reading != NULL) {
        put_line(4, STYLE_PLAIN, "The data reads: %s", reading);
    }
    if (problem != NULL) {
        put_line(4, STYLE_PLAIN, "Here %s.", problem);
    }
    uridoa_record_fields(&record, NULL, put_correction, &finding);
}

static void put_text_entry(const audit *report, uridoa_finding finding, const void *entry)
{
    if (uridoa_finding_is_of_discovery(finding)) {
        const named_finding *named = entry;
        put_line(2, STYLE_PLAIN, "%s%s%s", named->name, *named->first->rdata != '\0' ? " URI " : "",
                 named->first->rdata);
        put_line(4, STYLE_PLAIN, "%s", named->first->message);
        if (named->first->remedy != NULL) {
            put_line(4, STYLE_PLAIN, "Remedy here: %s", named->first->remedy);
        }
    } else {
        put_record_entry(report, finding, entry);
    }
    occurrences sightings = occurrences_of(entry, finding);
    g_autofree char *place = origins_say(report->inputs, sightings.first_frame);
    if (sightings.count == 1) {
        put_line(4, STYLE_FAINT, "Seen once, in %s.", place);
    } else {
        put_line(4, STYLE_FAINT, "Seen %s, first in %s.", say_count(sightings.count, "time").text,
                 place);
    }
}

static int compare_counts(const void *left_item, const void *right_item, void *finding)
{
    uint64_t left =
        occurrences_of(*(void *const *)left_item, *(const uridoa_finding *)finding).count;
    uint64_t right =
        occurrences_of(*(void *const *)right_item, *(const uridoa_finding *)finding).count;
    return (left < right) - (left > right);
}

static void put_finding(const audit *report, uridoa_finding finding, size_t top)
{
    g_autoptr(GPtrArray) entries = g_ptr_array_copy(report->entries[finding], NULL, NULL);
    g_ptr_array_sort_with_data(entries, compare_counts, &finding); /* which is stable */
    size_t shown = top > 0 ? MIN(top, entries->len) : entries->len;
    explain_put_headline(finding, NULL);
    bool is_usual = entries->len == 0;
    for (size_t at = 0; at < shown; at++) {
        is_usual |=
            remedy_of(entries->pdata[at], finding) == uridoa_finding_describe(finding)->remedy;
    }
    if (is_usual) {
        explain_put_remedy(finding);
    }
    for (size_t at = 0; at < shown; at++) {
        put_text_entry(report, finding, entries->pdata[at]);
    }
    if (shown < entries->len) {
        put_line(2, STYLE_FAINT, "And %s more; --top 0 lists them all.",
                 say_number(entries->len - shown).text);
    }
    if (unlisted(report, finding) > 0) {
        put_line(2, STYLE_PLAIN, "Also %s, that did not fit in the memory limit.",
                 say_count(unlisted(report, finding), "occurrence").text);
    }
    put("\n");
}

static void put_conclusion(const audit *report, const uint64_t totals[URIDOA_SEVERITY_COUNT])
{
    const statistics *results = report->results;
    uint64_t followed = discovery_counts_total(&results->discoveries);
    const char *caveat = report->caveat;
    g_autofree char *limits = story_say_limits(&results->discoveries);
    g_autofree char *checked =
        g_strconcat(say_count(table_count(&results->known.records), "distinct record").text,
                    followed > 0 ? " and " : NULL, say_count(followed, "discovery").text, NULL);
    if (!uridoa_finding_set_is_empty(&report->found)) {
        put_line(0, STYLE_PLAIN, "%s in %s%s%s.", say_severities(totals).text, checked,
                 caveat != NULL ? "; and " : "", caveat != NULL ? caveat : "");
    } else if (caveat != NULL) {
        put_line(0, STYLE_WARNING, "The audit is incomplete: %s. Nothing else is wrong in %s.",
                 caveat, checked);
    } else {
        put_line(0, STYLE_PLAIN, "No findings in %s.", checked);
    }
    audit_scope_put(&report->scope);
    if (limits != NULL) {
        put_wrapped(0, limits);
    }
}

void audit_put_text(const audit *report, size_t top)
{
    uridoa_finding order[URIDOA_FINDING_COUNT];
    uint64_t totals[URIDOA_SEVERITY_COUNT] = {0};
    findings_by_severity(order);
    for (size_t at = 0; at < URIDOA_FINDING_COUNT; at++) {
        if (has(report, order[at])) {
            put_finding(report, order[at], top);
            totals[uridoa_finding_describe(order[at])->severity] +=
                MAX(report->entries[order[at]]->len, 1);
        }
    }
    put_conclusion(report, totals);
}

static json_t *subject_json(const audit *report, uridoa_finding finding, const void *entry)
{
    if (uridoa_finding_is_of_discovery(finding)) {
        const named_finding *named = entry;
        return json_pack("{ss ss ss ss ss}", "message", named->first->message, "owner", named->name,
                         "class", "IN", "type", "URI", "rdata", named->first->rdata);
    }
    uridoa_record record;
    char owner[URIDOA_NAME_TEXT_SIZE];
    record_table_decode(&report->results->known, entry, &record);
    const char *problem = record_table_problem(entry, &record, finding);
    char *message =
        problem == uridoa_record_problem(&record, finding)
            ? uridoa_record_explain(&record, finding)
            : g_strconcat(uridoa_finding_describe(finding)->message, ": ", problem, NULL);
    return json_pack("{so ss ss ss so}", "message", json_take_string(message), "owner",
                     uridoa_name_format(&record.owner, owner), "class",
                     say_class(record.rr.rr_class).text, "type", say_type(record.rr.type).text,
                     "rdata", json_take_string(uridoa_record_format(&record)));
}

static json_t *entry_json(const audit *report, uridoa_finding finding, const void *entry)
{
    const uridoa_finding_info *info = uridoa_finding_describe(finding);
    occurrences sightings = occurrences_of(entry, finding);
    json_t *object =
        json_pack("{ss ss}", "code", info->code, "severity", uridoa_severity_name(info->severity));
    json_object_update_new(object, subject_json(report, finding, entry));
    json_object_update_new(object,
                           json_pack("{so so ss ss}", "count", json_count(sightings.count),
                                     "first_frame", json_count(sightings.first_frame), "reference",
                                     info->reference, "remedy", remedy_of(entry, finding)));
    place_add_to_json(object, report->inputs, sightings.first_frame);
    return object;
}

/* There may be millions of entries, so each is written as soon as it is made. */
void audit_put_json(const audit *report)
{
    const statistics *results = report->results;
    uridoa_finding order[URIDOA_FINDING_COUNT];
    json_t *left_out = json_object();
    const char *separator = "\n";
    findings_by_severity(order);
    put_format("{\"schema\": %d, \"complete\": %s, \"findings\": [", JSON_SCHEMA,
               traffic_counts_is_complete(results->traffic) ? "true" : "false");
    for (size_t at = 0; at < URIDOA_FINDING_COUNT; at++) {
        uridoa_finding finding = order[at];
        for (guint index = 0; has(report, finding) && index < report->entries[finding]->len;
             index++) {
            json_put_item(entry_json(report, finding, report->entries[finding]->pdata[index]),
                          &separator);
        }
        if (has(report, finding) && unlisted(report, finding) > 0) {
            json_object_set_new(left_out, uridoa_finding_describe(finding)->code,
                                json_count(unlisted(report, finding)));
        }
    }
    json_t *followed = story_section_json(&results->discoveries, 1);
    json_object_del(followed, "stories");
    json_object_set_new(followed, "left_to_trace",
                        json_count(results->traffic->counts[COUNT_REQUESTS_WITHOUT_LOOKUP]));
    json_object_del(followed, "totals");
    json_put_rest(json_pack("{so so so so so}", "unlisted", left_out, "discovery", followed,
                            "checked", audit_scope_json(&report->scope), "caveat",
                            json_take_string(g_strdup(report->caveat)), "hints",
                            advice_json(results->traffic)));
}
