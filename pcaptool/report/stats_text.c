/* The statistics for the terminal, most important first. */
#include "base/words.h"
#include "output/grid.h"
#include "report/advice.h"
#include "report/story.h"
#include "report/summary.h"
#include "stats/record_counts.h"

enum { INDENT = 2, LABEL_WIDTH = 13, VALUE_COLUMN = INDENT + LABEL_WIDTH + 2 };

static void put_heading(const char *title, const char *rest)
{
    put("\n");
    put_styled(STYLE_HEADING, title);
    put(*rest != '\0' ? ": " : "");
    put_fitted(strlen(title) + strlen(": "), STYLE_PLAIN, rest);
}

/* Puts the items after the label, with commas between them and line breaks where they are due. */
static void put_items(const char *label, const GPtrArray *items)
{
    if (items->len == 0) {
        return;
    }
    g_autofree char *padded = g_strdup_printf("%*s%-*s", INDENT, "", VALUE_COLUMN - INDENT, label);
    put_styled(STYLE_FAINT, padded);
    size_t column = VALUE_COLUMN;
    for (guint at = 0; at < items->len; at++) {
        size_t width = text_width(items->pdata[at]) + strlen(", ");
        if (at > 0 && column + width > output_width()) {
            put_format(",\n%*s", VALUE_COLUMN, "");
            column = VALUE_COLUMN;
        } else if (at > 0) {
            put(", ");
        }
        put(items->pdata[at]);
        column += width;
    }
    put("\n");
}

static void add_count(GPtrArray *items, const char *name, uint64_t count)
{
    if (count > 0) {
        g_ptr_array_add(items, g_strdup_printf("%s %s%s", name, output_is_unicode() ? "×" : "x",
                                               say_number(count).text));
    }
}

static void put_list(const char *label, const json_t *section, const char *key)
{
    const json_t *list = json_object_get(section, key);
    uint64_t left_out = summary_count_left_out(section, key);
    g_autoptr(GPtrArray) items = g_ptr_array_new_with_free_func(g_free);
    for (size_t at = 0; at < json_array_size(list); at++) {
        const json_t *item = json_array_get(list, at);
        add_count(items, json_text_at(item, "name"), json_count_at(item, "count"));
    }
    if (left_out > 0) {
        g_ptr_array_add(items, g_strdup_printf("and %s more", say_number(left_out).text));
    }
    put_items(label, items);
}

static void put_group(const char *label, const json_t *section, const char *key)
{
    const char *name = NULL;
    const json_t *count = NULL;
    g_autoptr(GPtrArray) items = g_ptr_array_new_with_free_func(g_free);
    json_object_foreach (json_object_get(section, key), name, count) {
        add_count(items, name, (uint64_t)json_integer_value(count));
    }
    put_items(label, items);
}

static phrase say_bytes(uint64_t size)
{
    phrase words = say_number(size);
    g_strlcat(words.text, " B", sizeof words.text);
    return words;
}

static phrase say_seconds(uint64_t seconds)
{
    phrase words = say_number(seconds);
    g_strlcat(words.text, " s", sizeof words.text);
    return words;
}

static void put_spread(const char *label, const json_t *section, const char *key,
                       phrase (*say)(uint64_t))
{
    const json_t *values = json_object_get(section, key);
    if (json_count_at(values, "count") == 0) {
        return;
    }
    g_autoptr(GPtrArray) items = g_ptr_array_new_with_free_func(g_free);
    if (json_count_at(values, "min") == json_count_at(values, "max")) {
        g_ptr_array_add(items, g_strdup(say(json_count_at(values, "max")).text));
    } else {
        for (const char *const *mark = (const char *[]){"min", "p50", "p90", "p99", "max", NULL};
             *mark != NULL; mark++) {
            g_ptr_array_add(
                items, g_strdup_printf("%s %s", *mark, say(json_count_at(values, *mark)).text));
        }
    }
    put_items(label, items);
}

/* Adds a row's first four cells; the caller adds the name. */
static void add_bar_row(grid *rows, const char *label, style look, uint64_t count, uint64_t whole)
{
    grid_cell(rows, STYLE_FAINT, "%-*s", LABEL_WIDTH, label);
    grid_cell(rows, STYLE_PLAIN, "%s", say_number(count).text);
    grid_cell(rows, STYLE_PLAIN, "%s", say_percent(count, whole).text);
    grid_bar(rows, look, (double)count / (double)whole);
}

static void add_outcomes(grid *rows, const json_t *section)
{
    const char *label = "Outcomes";
    for (outcome result = 0; result < OUTCOME_COUNT; result++) {
        uint64_t count = json_count_at(json_object_get(section, "outcomes"), outcome_keys[result]);
        style look = outcome_is_failure(result) ? STYLE_WARNING : STYLE_NOTE;
        if (count > 0) {
            add_bar_row(rows, label, result == OUTCOME_ANSWER ? STYLE_GOOD : look, count,
                        json_count_at(section, "lookups"));
            grid_cell(rows, STYLE_PLAIN, "%s", outcome_labels[result]);
            label = "";
        }
    }
}

static void add_names(grid *rows, const char *label, const json_t *section, const char *key)
{
    bool failing = g_str_has_prefix(key, "failing_");
    const json_t *list = json_object_get(section, key);
    for (size_t at = 0; at < json_array_size(list); at++) {
        const json_t *item = json_array_get(list, at);
        g_autofree char *failures = summary_say_failures(item);
        add_bar_row(rows, at == 0 ? label : "", failing ? STYLE_WARNING : STYLE_NOTE,
                    json_count_at(item, "count"), json_count_at(section, "lookups"));
        if (failing) {
            grid_cell(rows, STYLE_PLAIN, "%s (%s)", json_text_at(item, "name"), failures);
        } else {
            grid_cell(rows, STYLE_PLAIN, "%s", json_text_at(item, "name"));
        }
    }
    if (summary_count_left_out(section, key) > 0) {
        for (int column = 0; column < 4; column++) {
            grid_cell(rows, STYLE_PLAIN, "%s", "");
        }
        grid_cell(rows, STYLE_FAINT, "and %s more",
                  say_number(summary_count_left_out(section, key)).text);
    }
}

static void put_kind(const json_t *summary, record_kind which, const char *title)
{
    const json_t *section = json_object_get(summary, kind_keys[which]);
    g_autofree char *totals = summary_say_kind(section);
    put_heading(title, totals);

    grid rows;
    grid_init(&rows, "lrrll");
    add_outcomes(&rows, section);
    add_names(&rows, "Failing names", section, "failing_names");
    add_names(&rows, "Failed at", section, "failing_servers");
    add_names(&rows, "Top names", section, "names");
    grid_put(&rows, INDENT);
    if (json_count_at(json_object_get(section, "outcomes"), outcome_keys[OUTCOME_OTHER_ERROR]) >
        0) {
        put_group("Codes", section, "rcodes");
    }
    put_spread("Latency", section, "latency_us", say_duration);
    if (json_count_at(section, "repeats") > 0) {
        g_autoptr(GPtrArray) items = g_ptr_array_new_with_free_func(g_free);
        add_count(items, "copied or retransmitted queries", json_count_at(section, "repeats"));
        put_items("Repeats", items);
    }
    put_group("Transports", section, "transports");
    put_group("IP versions", section, "ip_versions");
    put_list("Clients", section, "clients");
    put_list("Servers", section, "servers");
    put_group("DNSSEC", section, "security");
    if (json_count_at(json_object_get(section, "signatures"), "none") <
        json_count_at(section, "distinct")) {
        put_group("Signatures", section, "signatures");
    }
    for (facet each = 0; each < FACET_COUNT; each++) {
        if (facet_infos[each].kind == which) {
            put_list(facet_infos[each].label, section, facet_infos[each].key);
        }
    }
    put_spread("TTL", section, "ttl", say_seconds);
    put_spread(which == KIND_DOA ? "Data size" : "RDATA size", section,
               which == KIND_DOA ? "data_size" : "rdata_size", say_bytes);
    put_spread("Response size", section, "response_size", say_bytes);
}

static void put_discoveries(const discovery_counts *counts, size_t top)
{
    if (discovery_counts_total(counts) == 0) {
        return;
    }
    g_autoptr(GPtrArray) ranked = story_groups_ranked(&counts->logins);
    g_autofree char *totals = story_say_totals(counts->verdicts, "discovery");
    g_autofree char *limits = story_say_limits(counts);
    g_autofree char *heading = g_strconcat(totals, "; uridoa trace shows each one", NULL);
    put_heading("Clients", heading);
    grid rows;
    grid_init(&rows, "rl");
    for (size_t at = 0; at < ranked->len && at < top; at++) {
        const story_group *group = ranked->pdata[at];
        g_autofree char *headline = story_say_headline(group->slowest, group->several_clients);
        grid_cell(&rows, STYLE_PLAIN, "%s", say_number(group->count).text);
        grid_cell(&rows, group->slowest->verdict == VERDICT_FAILED ? STYLE_ERROR : STYLE_PLAIN,
                  "%s", headline);
    }
    if (ranked->len > top) {
        grid_cell(&rows, STYLE_PLAIN, "%s", "");
        grid_cell(&rows, STYLE_FAINT, "and %s more", say_number(ranked->len - top).text);
    }
    grid_put(&rows, INDENT);
    if (limits != NULL) {
        put_format("%*s", INDENT, "");
        put_wrapped(INDENT, limits);
    }
}

static void put_findings(const json_t *summary, const traffic_counts *traffic)
{
    g_autofree char *caveat = advice_caveat(traffic);
    g_autofree char *none = g_strconcat("none", caveat != NULL ? ", but " : NULL, caveat, NULL);
    const json_t *findings = json_object_get(summary, "findings");
    g_autofree char *counts = summary_say_findings(summary);
    g_autofree char *totals =
        g_strconcat(counts, "; uridoa audit lists the records and remedies", NULL);
    put_heading("Findings", json_array_size(findings) > 0 ? totals : none);
    grid rows;
    grid_init(&rows, "llrrl");
    for (size_t at = 0; at < json_array_size(findings); at++) {
        const json_t *item = json_array_get(findings, at);
        uridoa_finding finding = 0;
        uridoa_finding_parse(json_text_at(item, "code"), &finding);
        grid_cell(&rows, style_of(uridoa_finding_describe(finding)->severity), "%s",
                  json_text_at(item, "severity"));
        grid_cell(&rows, STYLE_PLAIN, "%s", json_text_at(item, "code"));
        grid_cell(&rows, STYLE_PLAIN, "%s distinct,",
                  say_number(json_count_at(item, "distinct")).text);
        grid_cell(&rows, STYLE_PLAIN, "%s in all", say_number(json_count_at(item, "count")).text);
        grid_cell(&rows, STYLE_FAINT, "%s", json_text_at(item, "message"));
    }
    grid_put(&rows, INDENT);
}

static void put_counters(const json_t *summary, const traffic_counts *traffic, const char *group,
                         const char *title)
{
    if (json_object_size(json_object_get(summary, group)) == 0) {
        return;
    }
    grid rows;
    grid_init(&rows, "rl");
    for (counter each = 0; each < COUNTER_COUNT; each++) {
        if (traffic->counts[each] > 0 && strcmp(counter_infos[each].group, group) == 0) {
            grid_cell(&rows, STYLE_PLAIN, "%s", say_number(traffic->counts[each]).text);
            grid_cell(&rows, STYLE_PLAIN, "%s", counter_infos[each].label);
        }
    }
    put_heading(title, "");
    grid_put(&rows, INDENT);
}

static void put_records_and_lookups(const json_t *summary, const statistics *results, size_t top)
{
    uint64_t traffic = 0;
    for (record_kind which = 0; which < KIND_COUNT; which++) {
        const json_t *section = json_object_get(summary, kind_keys[which]);
        traffic += json_count_at(section, "lookups") + json_count_at(section, "records");
    }
    if (traffic == 0) {
        put_heading("No URI or DOA lookups or records", "");
        put_list("Asked for", summary, count_list_keys[BY_QUESTION_TYPE]);
        return;
    }
    put_findings(summary, results->traffic);
    put_discoveries(&results->discoveries, top);
    put_kind(summary, KIND_URI, "URI");
    put_kind(summary, KIND_DOA, "DOA");
    const json_t *naptr = json_object_get(summary, kind_keys[KIND_NAPTR]);
    if (json_count_at(naptr, "records") > 0) {
        g_autofree char *totals = g_strdup_printf(
            "%s, %s distinct", say_count(json_count_at(naptr, "records"), "record").text,
            say_number(json_count_at(naptr, "distinct")).text);
        put_heading("NAPTR with flag D", totals);
    }
}

void stats_put_text(const json_t *summary, const statistics *results, size_t top)
{
    const traffic_counts *traffic = results->traffic;
    g_autofree char *capture = summary_say_capture(traffic);
    g_autofree char *messages = summary_say_messages(traffic);
    put_fitted(0, STYLE_PLAIN, capture);
    put("DNS: ");
    put_fitted(strlen("DNS: "), STYLE_PLAIN, messages);
    if (!traffic_counts_is_complete(traffic)) {
        put_styled(STYLE_ERROR, "Incomplete");
        put(traffic->counts[COUNT_FAILED_INPUTS] > 0
                ? ": not every input could be read to its end\n"
                : ": a limit was reached\n");
    }
    put_records_and_lookups(summary, results, top);
    put_counters(summary, traffic, "skipped", "Skipped packets");
    put_counters(summary, traffic, "lost", "Missing from the capture");
    put_counters(summary, traffic, "dropped", "Dropped at a limit");
    put_counters(summary, traffic, "forgotten",
                 "Forgotten at a memory limit (the counts of lookups are still right)");
    const json_t *hints = json_object_get(summary, "hints");
    for (size_t at = 0; at < json_array_size(hints); at++) {
        put("\n");
        put_wrapped(0, json_string_value(json_array_get(hints, at)));
    }
}
