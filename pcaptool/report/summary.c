#include "report/summary.h"

#include "base/words.h"
#include "report/advice.h"
#include "report/ranking.h"
#include "report/story.h"
#include "stats/record_counts.h"

const char *const outcome_labels[OUTCOME_COUNT] = {
    "answer",        "empty",           "NXDOMAIN",      "SERVFAIL",
    "REFUSED",       "other error",     "unanswered",    "truncated",
    "referral",      "damaged",         "only an alias", "none, but SRV records",
    "already known", "upward referral", "BADCOOKIE",     "not in the capture",
    "no recursion",
};

/* The object under `key`, made if need be; `parent` itself for "". */
static json_t *group_of(json_t *parent, const char *key)
{
    if (*key == '\0') {
        return parent;
    }
    if (json_object_get(parent, key) == NULL) {
        json_object_set_new(parent, key, json_object());
    }
    return json_object_get(parent, key);
}

static json_t *list_item(const char *name, uint64_t count)
{
    return json_pack("{ss so}", "name", name, "count", json_count(count));
}

static json_t *number_counts_json(const traffic_counts *traffic, int by, size_t top)
{
    g_autoptr(GArray) items = number_counts_items(&traffic->by[by]);
    json_t *list = json_array();
    for (size_t at = 0; at < items->len && (top == 0 || at < top); at++) {
        number_count item = g_array_index(items, number_count, at);
        g_autofree char *digits =
            g_strdup_printf(by == BY_UNKNOWN_ETHERTYPE ? "0x%04x" : "%u", item.number);
        json_array_append_new(
            list,
            list_item(by == BY_QUESTION_TYPE ? say_type(item.number).text : digits, item.count));
    }
    return list;
}

static void add_traffic_counts(json_t *summary, const traffic_counts *traffic, size_t top)
{
    for (counter each = 0; each < COUNTER_COUNT; each++) {
        const counter_info *info = &counter_infos[each];
        json_t *group = group_of(summary, info->group);
        if (traffic->counts[each] > 0 || each <= DNS_INCOMPLETE) {
            json_object_set_new(group, info->key, json_count(traffic->counts[each]));
        }
    }
    bool timed = traffic->first_time <= traffic->last_time;
    json_object_set_new(summary, "first_time",
                        timed ? json_time(traffic->first_time) : json_null());
    json_object_set_new(summary, "last_time", timed ? json_time(traffic->last_time) : json_null());
    for (int by = 0; by < COUNT_LIST_COUNT; by++) {
        json_object_set_new(summary, count_list_keys[by], number_counts_json(traffic, by, top));
    }
    json_object_set_new(summary, "hints", advice_json(traffic));
}

/* Counts in ranges that end at 1, 2, 5, 10, 20 and so on, from the first used to the last. */
static json_t *ranges_json(const histogram *values)
{
    json_t *ranges = json_array();
    uint64_t bound = 1;
    uint64_t count = 0;
    uint64_t left = values->total;
    for (size_t bucket = 0, step = 0; left > 0; bucket++) {
        while (values->buckets[bucket].count > 0 && values->buckets[bucket].largest >= bound) {
            if (count > 0 || json_array_size(ranges) > 0) {
                json_array_append_new(ranges, json_pack("{so so}", "below", json_count(bound),
                                                        "count", json_count(count)));
            }
            bound = step++ % 3 == 1 ? bound / 2 * 5 : bound * 2;
            count = 0;
        }
        count += values->buckets[bucket].count;
        left -= values->buckets[bucket].count;
    }
    json_array_append_new(
        ranges, json_pack("{so so}", "below", json_count(bound), "count", json_count(count)));
    return ranges;
}

static json_t *histogram_json(const histogram *values)
{
    static const struct {
        const char *key;
        unsigned percent;
    } marks[] = {{"p50", 50}, {"p90", 90}, {"p99", 99}, {"max", 100}};
    bool empty = values->total == 0;
    json_t *object = json_pack("{so so}", "count", json_count(values->total), "min",
                               empty ? json_null() : json_count(values->smallest));
    for (size_t row = 0; row < G_N_ELEMENTS(marks); row++) {
        json_object_set_new(object, marks[row].key,
                            empty ? json_null()
                                  : json_count(histogram_percentile(values, marks[row].percent)));
    }
    json_object_set_new(object, "histogram", empty ? json_array() : ranges_json(values));
    return object;
}

static json_t *with_outcomes(json_t *item, const outcome_counts *counts)
{
    for (outcome result = 0; result < OUTCOME_COUNT; result++) {
        if (counts->outcomes[result] > 0) {
            json_object_set_new(group_of(item, "outcomes"), outcome_keys[result],
                                json_count(counts->outcomes[result]));
        }
    }
    if (counts->other_rcodes != 0) {
        json_t *names = json_array();
        char spare[URIDOA_MNEMONIC_SIZE];
        for (uint32_t left = counts->other_rcodes; left != 0; left &= left - 1) {
            json_array_append_new(
                names, json_string(uridoa_rcode_name((uint16_t)__builtin_ctz(left), spare)));
        }
        json_object_set_new(item, "other_rcodes", names);
    }
    return item;
}

static json_t *name_json(const void *results, const ranked *entry)
{
    uridoa_name name;
    char text[URIDOA_NAME_TEXT_SIZE];
    statistics_name_of(results, entry->value, &name);
    return with_outcomes(list_item(uridoa_name_format(&name, text), entry->score), entry->value);
}

static json_t *host_json(const void *hosts, const ranked *entry)
{
    size_t size = 0;
    char text[ADDRESS_TEXT_SIZE];
    const uint8_t *key = table_key_bytes(hosts, entry->value, &size);
    address host = address_from(key, size);
    return list_item(address_format(&host, text), entry->score);
}

static json_t *failing_server_json(const void *servers, const ranked *entry)
{
    return with_outcomes(host_json(servers, entry), entry->value);
}

typedef struct {
    const record_counts *found;
    facet which;
} facet_source;

static json_t *facet_json(const void *context, const ranked *entry)
{
    const facet_source *source = context;
    const share *part = entry->value;
    return json_pack("{so so so}", "name",
                     json_take_string(record_counts_say_value(source->found, source->which, part)),
                     "count", json_count(part->count), "distinct", json_count(part->distinct));
}

/* Adds the list under `key`, and its uncut length under `totals`. */
static void add_ranking(json_t *section, const char *key, ranking *list,
                        json_t *(*item_json)(const void *context, const ranked *),
                        const void *context)
{
    g_autoptr(GArray) best = ranking_finish(list);
    json_t *items = json_array();
    for (guint at = 0; at < best->len; at++) {
        const ranked *entry = &g_array_index(best, ranked, at);
        json_array_append_new(items, item_json(context, entry));
    }
    json_object_set_new(section, key, items);
    json_object_set_new(group_of(section, "totals"), key, json_count(list->offered));
}

static uint64_t count_lookups(const outcome_counts *counts, bool only_failures)
{
    uint64_t sum = 0;
    for (outcome result = 0; result < OUTCOME_COUNT; result++) {
        sum += !only_failures || outcome_is_failure(result) ? counts->outcomes[result] : 0;
    }
    return sum;
}

static void add_failing_servers(json_t *section, const table *servers, record_kind which,
                                size_t top)
{
    ranking list;
    ranking_init(&list, servers, top);
    for (size_t at = 0; at < table_count(servers); at++) {
        const outcome_counts *counts = table_at(servers, at);
        ranking_offer(&list, counts,
                      table_kind_of(counts) == which ? count_lookups(counts, true) : 0);
    }
    add_ranking(section, "failing_servers", &list, failing_server_json, servers);
}

static void add_names(json_t *section, const statistics *results, record_kind which, size_t top)
{
    ranking busiest;
    ranking failing;
    ranking_init(&busiest, &results->names, top);
    ranking_init(&failing, &results->names, top);
    for (size_t at = 0; at < table_count(&results->names); at++) {
        const outcome_counts *counts = table_at(&results->names, at);
        if (table_kind_of(counts) != which) {
            continue;
        }
        ranking_offer(&busiest, counts, count_lookups(counts, false));
        ranking_offer(&failing, counts, count_lookups(counts, true));
    }
    add_ranking(section, "names", &busiest, name_json, results);
    add_ranking(section, "failing_names", &failing, name_json, results);
}

static void add_hosts(json_t *section, const statistics *results, record_kind which, size_t top)
{
    for (role side = 0; side < ROLE_COUNT; side++) {
        const table *hosts = &results->hosts[side];
        ranking list;
        ranking_init(&list, hosts, top);
        for (size_t at = 0; at < table_count(hosts); at++) {
            const host_counts *host = table_at(hosts, at);
            ranking_offer(&list, host, host->lookups[which]);
        }
        add_ranking(section, role_keys[side], &list, host_json, hosts);
    }
}

static void add_facets(json_t *section, const record_counts *found, record_kind which, size_t top)
{
    for (facet each = 0; each < FACET_COUNT; each++) {
        const table *values = &found->facets[each];
        if (facet_infos[each].kind != which) {
            continue;
        }
        ranking list;
        ranking_init(&list, values, top);
        for (size_t at = 0; at < table_count(values); at++) {
            const share *part = table_at(values, at);
            ranking_offer(&list, part, part->count);
        }
        add_ranking(section, facet_infos[each].key, &list, facet_json,
                    &(facet_source){found, each});
    }
    if (which == KIND_DOA) {
        json_object_set_new(section, "data_size", histogram_json(found->data_sizes));
    }
}

static void add_lookups(json_t *section, const kind_counts *counts)
{
    uint64_t lookups = 0;
    uint64_t failed = 0;
    for (outcome result = 0; result < OUTCOME_COUNT; result++) {
        lookups += counts->sums[SUM_OUTCOME + result];
        failed += outcome_is_failure(result) ? counts->sums[SUM_OUTCOME + result] : 0;
    }
    json_object_set_new(section, "lookups", json_count(lookups));
    json_object_set_new(section, "failed", json_count(failed));
    for (int sum = 0; sum < SUM_COUNT; sum++) {
        const char *group = NULL;
        const char *key = sum_key(sum, &group);
        json_object_set_new(group_of(section, group), key, json_count(counts->sums[sum]));
    }
    json_t *rcodes = group_of(section, "rcodes");
    g_autoptr(GArray) items = number_counts_items(&counts->rcodes);
    for (guint at = 0; at < items->len; at++) {
        number_count item = g_array_index(items, number_count, at);
        char spare[URIDOA_MNEMONIC_SIZE];
        json_object_set_new(rcodes, uridoa_rcode_name(item.number, spare), json_count(item.count));
    }
    for (measure each = 0; each < MEASURE_COUNT; each++) {
        json_object_set_new(section, measure_keys[each], histogram_json(&counts->measures[each]));
    }
}

static json_t *kind_json(const statistics *results, const record_counts *found, record_kind which,
                         size_t top)
{
    json_t *section =
        json_pack("{so so}", "records", json_count(results->kinds[which].sums[SUM_RECORDS]),
                  "distinct", json_count(found->distinct[which]));
    json_t *findings = group_of(section, "findings");
    for (uridoa_finding finding = 0; finding < URIDOA_FINDING_COUNT; finding++) {
        if (found->findings_by_kind[which][finding] > 0) {
            json_object_set_new(findings, uridoa_finding_describe(finding)->code,
                                json_count(found->findings_by_kind[which][finding]));
        }
    }
    for (signature_state state = 0; state < SIGNATURE_STATE_COUNT; state++) {
        json_object_set_new(group_of(section, "signatures"), signature_keys[state],
                            json_count(found->signatures[which][state]));
    }
    if (which < LOOKUP_KINDS) {
        add_lookups(section, &results->kinds[which]);
        add_names(section, results, which, top);
        add_failing_servers(section, &results->failing_servers, which, top);
        add_hosts(section, results, which, top);
        add_facets(section, found, which, top);
    }
    return section;
}

static json_t *findings_json(const record_counts *found)
{
    uridoa_finding order[URIDOA_FINDING_COUNT];
    findings_by_severity(order);
    json_t *list = json_array();
    for (size_t at = 0; at < URIDOA_FINDING_COUNT; at++) {
        const uridoa_finding_info *info = uridoa_finding_describe(order[at]);
        const share *part = &found->findings[order[at]];
        if (part->count > 0) {
            json_array_append_new(list,
                                  json_pack("{ss ss ss so so}", "code", info->code, "severity",
                                            uridoa_severity_name(info->severity), "message",
                                            info->message, "count", json_count(part->count),
                                            "distinct", json_count(part->distinct)));
        }
    }
    return list;
}

static json_t *timeline_json(const timeline *line)
{
    json_t *steps = json_array();
    for (uint64_t step = line->first; line->width > 0 && step <= line->last; step++) {
        const timeline_step *counts = timeline_at(line, step);
        json_array_append_new(steps,
                              json_pack("{so so so so}", "time", json_time(step * line->width),
                                        "uri", json_count(counts->lookups[KIND_URI]), "doa",
                                        json_count(counts->lookups[KIND_DOA]), "failed",
                                        json_count(counts->failed)));
    }
    return json_pack("{so so}", "step_ms", json_count(line->width / MILLISECOND), "steps", steps);
}

static void count_discovery_findings(record_counts *found, const discovery_counts *counts)
{
    g_autoptr(GArray) named = discovery_counts_findings(counts);
    for (guint at = 0; at < named->len; at++) {
        const named_finding *finding = &g_array_index(named, named_finding, at);
        found->findings[finding->first->code].count += finding->total.count;
        found->findings[finding->first->code].distinct++;
    }
    for (uridoa_finding finding = 0; finding < URIDOA_FINDING_COUNT; finding++) {
        found->findings[finding].count += counts->unlisted[finding];
    }
}

json_t *summary_build(const statistics *results, size_t top)
{
    g_autofree record_counts *found = g_new(record_counts, 1);
    record_counts_init(found, &results->known, results->threads);
    json_t *summary = json_pack("{si sb}", "schema", JSON_SCHEMA, "complete",
                                traffic_counts_is_complete(results->traffic));
    add_traffic_counts(summary, results->traffic, top);
    count_discovery_findings(found, &results->discoveries);
    json_object_set_new(summary, "findings", findings_json(found));
    json_object_set_new(summary, "discovery", story_section_json(&results->discoveries, top));
    for (record_kind which = 0; which < KIND_COUNT; which++) {
        json_object_set_new(summary, kind_keys[which], kind_json(results, found, which, top));
    }
    json_object_set_new(summary, "timeline", timeline_json(&results->activity));
    record_counts_clear(found);
    return summary;
}
