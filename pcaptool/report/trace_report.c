#include "report/trace_report.h"

#include "base/words.h"
#include "output/output.h"
#include "report/advice.h"
#include "report/story.h"

static void put_aside(trace_report *report, json_t *item)
{
    const char *separator = report->without_uri != NULL ? ",\n" : "\n";
    report->without_uri = report->without_uri != NULL ? report->without_uri : tmpfile();
    char *text = json_format_item(item);
    if (report->without_uri == NULL ||
        fprintf(report->without_uri, "%s  %s", separator, text) < 0) {
        report->counts.traffic->counts[DROPPED_STORIES]++;
    }
    free(text);
}

static void put_set_aside(trace_report *report)
{
    put("\n], \"without_uri\": [");
    if (report->without_uri == NULL) {
        return;
    }
    report->counts.traffic->counts[DROPPED_STORIES] += fseek(report->without_uri, 0, SEEK_SET) != 0;
    char bytes[BUFSIZ];
    for (size_t size; (size = fread(bytes, 1, sizeof bytes, report->without_uri)) > 0;) {
        put_bytes(bytes, size);
    }
    fclose(report->without_uri);
}

void trace_report_begin(trace_report *report, bool is_json, origins *inputs,
                        traffic_counts *traffic)
{
    *report = (trace_report){.is_json = is_json, .inputs = inputs, .separator = "\n"};
    discovery_counts_init(&report->counts, traffic);
    report->counts.for_trace = true;
    if (is_json) {
        put_format("{\"schema\": %d, \"discoveries\": [", JSON_SCHEMA);
    }
}

void trace_report_take_login(trace_report *report, GPtrArray *login)
{
    if (!report->is_json) {
        discovery_counts_take_login(login, &report->counts);
        return;
    }
    for (guint at = 0; at < login->len; at++) {
        const discovery_result *result = login->pdata[at];
        json_t *item = story_json(result, report->inputs);
        discovery_counts_add_verdict(&report->counts, result);
        if (result->without_uri) {
            put_aside(report, item);
        } else {
            json_put_item(item, &report->separator);
        }
    }
    g_ptr_array_unref(login);
}

void trace_report_put_stories(trace_report *report, size_t top)
{
    g_autoptr(GPtrArray) ranked = story_groups_ranked(&report->counts.logins);
    size_t shown = top > 0 ? MIN(top, ranked->len) : ranked->len;
    for (size_t at = 0; at < shown; at++) {
        story_put_text(ranked->pdata[at], report->inputs);
    }
    if (shown < ranked->len) {
        put_format("There are %s more; --top 0 shows them all.\n",
                   say_number(ranked->len - shown).text);
    }
    if (ranked->len > 0) {
        discovery_counts_forget_groups(&report->counts);
    }
}

void trace_report_end(trace_report *report, size_t top)
{
    const traffic_counts *traffic = report->counts.traffic;
    if (report->is_json) {
        put_set_aside(report);
    }
    g_autofree char *limits = story_say_limits(&report->counts);
    g_autofree char *caveat = advice_caveat(traffic);
    if (report->is_json) {
        json_t *hints = advice_json(traffic);
        if (limits != NULL) {
            json_array_append_new(hints, json_string(limits));
        }
        json_put_rest(json_pack("{sb ss? so}", "complete", traffic_counts_is_complete(traffic),
                                "caveat", caveat, "hints", hints));
        return;
    }
    trace_report_put_stories(report, top);
    if (report->counts.bare > 0) {
        g_autofree char *bare =
            g_strdup_printf("For %s, the capture shows no connection; --format json lists them.",
                            say_count(report->counts.bare, "lookup").text);
        put_fitted(0, STYLE_PLAIN, bare);
    }
    if (verdicts_total(report->counts.without_uri) > 0) {
        g_autofree char *others = story_say_totals(report->counts.without_uri, "Kerberos request");
        put_format("Without a URI lookup, %s.\n", others);
    }
    if (discovery_counts_total(&report->counts) > 0 || caveat != NULL) {
        g_autofree char *totals = story_say_totals(report->counts.verdicts, "discovery");
        g_autofree char *line =
            g_strconcat(totals, caveat != NULL ? "; but " : ".", caveat, ".", NULL);
        put_fitted(0, STYLE_PLAIN, line);
    }
    if (limits != NULL) {
        put_wrapped(0, limits);
    }
}
