/* Charts made of plain elements, so that they print and need no script. */
#include "report/html/html.h"

static double percent_of(uint64_t part, uint64_t whole)
{
    return whole > 0 ? 100.0 * (double)part / (double)whole : 0;
}

static void put_segment(const char *tone, uint64_t count, uint64_t most)
{
    if (count > 0) {
        put_escaped("<i class=\"%s\" style=\"height:%.2f%%\"></i>", tone, percent_of(count, most));
    }
}

static uint64_t lookups_in(const timeline_step *step)
{
    return step->lookups[KIND_URI] + step->lookups[KIND_DOA];
}

void html_put_timeline(const timeline *line)
{
    if (line->width == 0 || line->first == line->last) {
        return;
    }
    uint64_t most = 0;
    for (uint64_t step = line->first; step <= line->last; step++) {
        most = MAX(most, lookups_in(timeline_at(line, step)));
    }
    put_escaped("<section><h2>Lookups over time</h2><div class=\"card\"><p class=\"legend\">Each "
                "column is %s; the tallest has %s. "
                "<i class=\"good\"></i> did not fail <i class=\"bad\"></i> failed</p><div "
                "class=\"columns\">",
                say_duration(line->width / MICROSECOND).text, say_count(most, "lookup").text);
    for (uint64_t step = line->first; step <= line->last; step++) {
        const timeline_step *counts = timeline_at(line, step);
        put_escaped("<div title=\"%s: %s URI, %s DOA, %s failed\">",
                    say_time(step * line->width).text, say_number(counts->lookups[KIND_URI]).text,
                    say_number(counts->lookups[KIND_DOA]).text, say_number(counts->failed).text);
        put_segment("bad", counts->failed, most);
        put_segment("good", lookups_in(counts) - counts->failed, most);
        put("</div>");
    }
    put_escaped(
        "</div><p class=\"axis\"><span>%s UTC</span><span>%s UTC</span></p></div></section>\n",
        say_time(line->first * line->width).text, say_time(line->last * line->width).text);
}

static void put_bar(const char *name, const char *detail, const char *tone, uint64_t count,
                    uint64_t most)
{
    put_escaped("<tr><td>%s <small>%s</small></td><td class=\"number\">%s</td><td class=\"bar\"><i "
                "class=\"%s\" style=\"width:%.1f%%\"></i></td></tr>",
                name, detail, say_number(count).text, tone, percent_of(count, most));
}

void html_put_outcomes(const json_t *section)
{
    uint64_t lookups = json_count_at(section, "lookups");
    if (lookups == 0) {
        return;
    }
    put("<div class=\"card\"><h3>Outcomes</h3><table>");
    for (outcome result = 0; result < OUTCOME_COUNT; result++) {
        uint64_t count = json_count_at(json_object_get(section, "outcomes"), outcome_keys[result]);
        const char *tone = outcome_is_failure(result) ? "bad" : "plain";
        if (count > 0) {
            put_bar(outcome_labels[result], say_percent(count, lookups).text,
                    result == OUTCOME_ANSWER ? "good" : tone, count, lookups);
        }
    }
    put("</table></div>\n");
}

static uint64_t largest_count(const json_t *list)
{
    uint64_t most = 0;
    for (size_t at = 0; at < json_array_size(list); at++) {
        most = MAX(most, json_count_at(json_array_get(list, at), "count"));
    }
    return most;
}

void html_put_latency(const json_t *section)
{
    const json_t *latency = json_object_get(section, measure_keys[MEASURE_LATENCY]);
    const json_t *ranges = json_object_get(latency, "histogram");
    if (json_array_size(ranges) == 0) {
        return;
    }
    put("<div class=\"card\"><h3>Latency</h3><table>");
    for (size_t at = 0; at < json_array_size(ranges); at++) {
        const json_t *range = json_array_get(ranges, at);
        g_autofree char *name =
            g_strconcat("under ", say_duration(json_count_at(range, "below")).text, NULL);
        put_bar(name, "", "plain", json_count_at(range, "count"), largest_count(ranges));
    }
    put_escaped(
        "</table><p class=\"legend\">Median %s, 90%% within %s, 99%% within %s.</p></div>\n",
        say_duration(json_count_at(latency, "p50")).text,
        say_duration(json_count_at(latency, "p90")).text,
        say_duration(json_count_at(latency, "p99")).text);
}

void html_put_bars(const char *title, const json_t *section, const char *key)
{
    const json_t *list = json_object_get(section, key);
    bool failing = g_str_has_prefix(key, "failing_");
    if (json_array_size(list) == 0) {
        return;
    }
    put_escaped("<div class=\"card\"><h3>%s</h3><table>", title);
    for (size_t at = 0; at < json_array_size(list); at++) {
        const json_t *item = json_array_get(list, at);
        g_autofree char *failures = summary_say_failures(failing ? item : NULL);
        put_bar(json_text_at(item, "name"), failures, failing ? "bad" : "plain",
                json_count_at(item, "count"), largest_count(list));
    }
    put("</table>");
    if (summary_count_left_out(section, key) > 0) {
        put_escaped("<p class=\"legend\">And %s more.</p>",
                    say_number(summary_count_left_out(section, key)).text);
    }
    put("</div>\n");
}
