/* The phrases that the text and HTML reports share. */
#include "base/words.h"
#include "report/summary.h"

uint64_t summary_count_findings(const json_t *summary, uridoa_severity severity)
{
    const json_t *findings = json_object_get(summary, "findings");
    uint64_t count = 0;
    for (size_t at = 0; at < json_array_size(findings); at++) {
        const json_t *finding = json_array_get(findings, at);
        if (strcmp(json_text_at(finding, "severity"), uridoa_severity_name(severity)) == 0) {
            count += MAX(json_count_at(finding, "distinct"), 1); /* it may have found no room */
        }
    }
    return count;
}

char *summary_say_failures(const json_t *item)
{
    const json_t *rcodes = json_object_get(item, "other_rcodes");
    GString *text = g_string_new(NULL);
    for (outcome result = 0; result < OUTCOME_COUNT; result++) {
        uint64_t count = json_count_at(json_object_get(item, "outcomes"), outcome_keys[result]);
        if (count == 0 || !outcome_is_failure(result)) {
            continue;
        }
        bool named = result == OUTCOME_OTHER_ERROR && json_array_size(rcodes) > 0;
        g_string_append_printf(text, "%s%s %s", text->len > 0 ? ", " : "", say_number(count).text,
                               named ? "" : outcome_labels[result]);
        for (size_t at = 0; named && at < json_array_size(rcodes); at++) {
            g_string_append_printf(text, "%s%s", at > 0 ? " or " : "",
                                   json_string_value(json_array_get(rcodes, at)));
        }
    }
    return g_string_free(text, FALSE);
}

char *summary_say_capture(const traffic_counts *traffic)
{
    phrase packets = say_count(traffic->counts[COUNT_PACKETS], "packet");
    if (traffic->counts[COUNT_PACKETS] == 0 && traffic->counts[COUNT_TEXT_INPUTS] > 0) {
        return g_strdup_printf("%s. A text has records, but no packets or lookups",
                               say_count(traffic->counts[COUNT_TEXT_INPUTS], "text input").text);
    }
    if (traffic->first_time > traffic->last_time) {
        return g_strdup(packets.text);
    }
    return g_strdup_printf(
        "%s over %s, from %s UTC", packets.text,
        say_duration((traffic->last_time - traffic->first_time) / MICROSECOND).text,
        say_time(traffic->first_time).text);
}

char *summary_say_messages(const traffic_counts *traffic)
{
    GString *text = g_string_new(NULL);
    g_string_printf(text, "%s, %s", say_count(traffic->counts[DNS_QUERIES], "query").text,
                    say_count(traffic->counts[DNS_RESPONSES], "response").text);
    for (counter each = DNS_MALFORMED; each <= DNS_INCOMPLETE; each++) {
        if (traffic->counts[each] > 0) {
            g_string_append_printf(text, ", %s %s", say_number(traffic->counts[each]).text,
                                   counter_infos[each].label);
        }
    }
    return g_string_free(text, FALSE);
}

uint64_t summary_count_left_out(const json_t *section, const char *key)
{
    uint64_t total = json_count_at(json_object_get(section, "totals"), key);
    return total - MIN(total, json_array_size(json_object_get(section, key)));
}

char *summary_say_findings(const json_t *summary)
{
    uint64_t counts[URIDOA_SEVERITY_COUNT];
    for (uridoa_severity severity = 0; severity < URIDOA_SEVERITY_COUNT; severity++) {
        counts[severity] = summary_count_findings(summary, severity);
    }
    return g_strdup(say_severities(counts).text);
}

char *summary_say_kind(const json_t *section)
{
    uint64_t lookups = json_count_at(section, "lookups");
    uint64_t records = json_count_at(section, "records");
    if (lookups + records == 0) {
        return g_strdup("no lookups and no records");
    }
    return g_strdup_printf("%s, %s failed; %s, %s distinct", say_count(lookups, "lookup").text,
                           say_number(json_count_at(section, "failed")).text,
                           say_count(records, "record").text,
                           say_number(json_count_at(section, "distinct")).text);
}
