#include "output/output.h"
#include "stats/partial/partial.h"
#include "stats/partial/story_lines.h"

#include <stdlib.h>

static void write_number_counts(writer *out, const char *tag, const char *key,
                                const number_counts *counts)
{
    g_autoptr(GArray) items = number_counts_items(counts);
    for (guint at = 0; at < items->len; at++) {
        line_put_word(out, tag);
        line_put_word(out, key);
        line_put_number(out, g_array_index(items, number_count, at).number);
        line_end_with_count(out, g_array_index(items, number_count, at).count);
    }
}

static void write_traffic_counts(writer *out, const traffic_counts *traffic)
{
    for (counter each = 0; each < COUNTER_COUNT; each++) {
        line_put_word(out, "count");
        line_put_dotted(out, counter_infos[each].group, counter_infos[each].key);
        line_end_with_count(out, traffic->counts[each]);
    }
    if (traffic->first_time <= traffic->last_time) {
        line_put_word(out, "span");
        line_put_number(out, traffic->first_time);
        line_put_number(out, traffic->last_time);
        line_end(out);
    }
    for (int by = 0; by < COUNT_LIST_COUNT; by++) {
        write_number_counts(out, "by", count_list_keys[by], &traffic->by[by]);
    }
}

static void write_histogram(writer *out, record_kind which, measure each, const histogram *values)
{
    if (values->total == 0) {
        return;
    }
    line_put_word(out, "measure");
    line_put_word(out, kind_keys[which]);
    line_put_word(out, measure_keys[each]);
    line_put_number(out, values->smallest);
    for (size_t bucket = 0; bucket < HISTOGRAM_BUCKETS; bucket++) {
        if (values->buckets[bucket].count > 0) {
            line_put_number(out, values->buckets[bucket].largest);
            line_put_number(out, values->buckets[bucket].count);
        }
    }
    line_end(out);
}

static void write_kind(writer *out, record_kind which, const kind_counts *counts)
{
    for (int sum = 0; sum < SUM_COUNT; sum++) {
        const char *group = NULL;
        const char *key = sum_key(sum, &group);
        line_put_word(out, "sum");
        line_put_word(out, kind_keys[which]);
        line_put_dotted(out, group, key);
        line_end_with_count(out, counts->sums[sum]);
    }
    write_number_counts(out, "rcode", kind_keys[which], &counts->rcodes);
    for (measure each = 0; each < MEASURE_COUNT; each++) {
        write_histogram(out, which, each, &counts->measures[each]);
    }
}

static void write_timeline(writer *out, const timeline *line)
{
    for (uint64_t step = line->first; line->width > 0 && step <= line->last; step++) {
        const timeline_step *counts = timeline_at(line, step);
        if (counts->lookups[KIND_URI] + counts->lookups[KIND_DOA] > 0) {
            line_put_word(out, "step");
            line_put_number(out, step * line->width);
            line_put_number(out, line->width);
            line_put_number(out, counts->lookups[KIND_URI]);
            line_put_number(out, counts->lookups[KIND_DOA]);
            line_put_number(out, counts->failed);
            line_end(out);
        }
    }
}

static void end_with_outcomes(writer *out, const outcome_counts *counts)
{
    for (outcome result = 0; result < OUTCOME_COUNT; result++) {
        if (counts->outcomes[result] > 0) {
            line_put_word(out, outcome_keys[result]);
            line_put_number(out, counts->outcomes[result]);
        }
    }
    if (counts->other_rcodes != 0) {
        line_put_word(out, "rcodes");
        line_put_number(out, counts->other_rcodes);
    }
    line_end(out);
}

static void write_failures(writer *out, const table *servers)
{
    g_autoptr(GPtrArray) sorted = table_sorted(servers);
    for (guint at = 0; at < sorted->len; at++) {
        size_t size = 0;
        const uint8_t *key = table_key_bytes(servers, sorted->pdata[at], &size);
        address server = address_from(key, size);
        line_put_word(out, "failures");
        line_put_word(out, kind_keys[table_kind_of(sorted->pdata[at])]);
        line_put_address(out, &server);
        end_with_outcomes(out, sorted->pdata[at]);
    }
}

static void write_names(writer *out, const statistics *results)
{
    g_autoptr(GPtrArray) sorted = table_sorted(&results->names);
    for (guint at = 0; at < sorted->len; at++) {
        const outcome_counts *counts = sorted->pdata[at];
        uridoa_name domain;
        line_put_word(out, "name");
        line_put_word(out, kind_keys[statistics_name_of(results, counts, &domain)]);
        line_put_name(out, &domain);
        end_with_outcomes(out, counts);
    }
}

static void write_hosts(writer *out, role side, const table *hosts)
{
    g_autoptr(GPtrArray) sorted = table_sorted(hosts);
    for (guint at = 0; at < sorted->len; at++) {
        const host_counts *counts = sorted->pdata[at];
        size_t size = 0;
        const uint8_t *key = table_key_bytes(hosts, counts, &size);
        address party = address_from(key, size);
        line_put_word(out, "host");
        line_put_word(out, role_keys[side]);
        line_put_address(out, &party);
        line_put_number(out, counts->lookups[KIND_URI]);
        line_put_number(out, counts->lookups[KIND_DOA]);
        line_end(out);
    }
}

static void write_record(writer *out, const record_table *known, const distinct_record *entry)
{
    uridoa_rr rr;
    uridoa_name owner;
    const uint8_t *bytes = record_table_read_key(known, entry, &rr, &owner);
    g_autofree char *rdata = g_base64_encode(bytes + rr.rdata.offset, rr.rdata.length);
    line_put_word(out, "record");
    line_put_name(out, &owner);
    line_put_number(out, rr.ttl);
    line_put_number(out, rr.rr_class);
    line_put_number(out, rr.type);
    line_put_word(out, rr.rdata.length > 0 ? rdata : "-");
    line_put_number(out, entry->first_time);
    line_put_number(out, entry->last_time);
    line_put_number(out, entry->total.count);
    line_put_word(out, "signature");
    line_put_word(out, signature_keys[entry->signature]);
    if (entry->reason != REASON_NONE) {
        line_put_word(out, "ground");
        line_put_word(out, reason_keys[entry->reason]);
    }
    for (record_condition each = 0; each < RECORD_CONDITION_COUNT; each++) {
        if (each != UNDER_CHANGED && record_table_under(entry, each).count > 0) {
            line_put_word(out, record_condition_keys[each]);
            line_put_number(out, record_table_under(entry, each).count);
        }
    }
    line_end(out);
}

static int compare_places(const void *left_item, const void *right_item)
{
    uint32_t left = *(const uint32_t *)left_item;
    uint32_t right = *(const uint32_t *)right_item;
    return (left > right) - (left < right);
}

static int compare_lines(const void *left, const void *right)
{
    return strcmp(*(char *const *)left, *(char *const *)right);
}

/* A set names its records by the order in which they were written: their `places`. */
static void write_sets(writer *out, const record_table *known, const uint32_t *places)
{
    g_autoptr(GPtrArray) lines = g_ptr_array_new_with_free_func(g_free);
    for (size_t at = 0; at < table_count(&known->sets); at++) {
        const distinct_set *set = table_at(&known->sets, at);
        address server;
        size_t count = 0;
        distinct_record *const *records = distinct_set_members(known, set, &server, &count);
        g_autofree uint32_t *members = g_new(uint32_t, count);
        for (size_t member = 0; member < count; member++) {
            members[member] = places[table_index_of(records[member])];
        }
        line_put_word(out, "set");
        line_put_address(out, &server);
        line_put_number(out, set->total.count);
        qsort(members, count, sizeof *members, compare_places);
        for (size_t member = 0; member < count; member++) {
            line_put_number(out, members[member]);
        }
        g_ptr_array_add(lines, g_strdup(out->line->str));
        g_string_truncate(out->line, 0);
    }
    g_ptr_array_sort(lines, compare_lines);
    for (guint at = 0; at < lines->len; at++) {
        line_put_word(out, lines->pdata[at]);
        line_end(out);
    }
}

static void write_record_table(writer *out, const record_table *known)
{
    g_autoptr(GPtrArray) sorted = table_sorted(&known->records);
    g_autofree uint32_t *places = g_new(uint32_t, sorted->len);
    for (guint at = 0; at < sorted->len; at++) {
        places[table_index_of(sorted->pdata[at])] = at;
        write_record(out, known, sorted->pdata[at]);
    }
    write_sets(out, known, places);
}

static void write_rest(writer *out, const statistics *results)
{
    for (uridoa_finding finding = 0; finding < URIDOA_FINDING_COUNT; finding++) {
        line_put_word(out, "unlisted");
        line_put_word(out, uridoa_finding_describe(finding)->code);
        line_end_with_count(out, results->known.unlisted[finding] +
                                     results->discoveries.unlisted[finding]);
    }
    g_autoptr(GPtrArray) inputs = statistics_sorted_inputs(results);
    for (guint at = 0; at < inputs->len; at++) {
        line_put_word(out, "input");
        line_put_text(out, inputs->pdata[at]);
        line_end(out);
    }
}

void partial_put(const statistics *results)
{
    g_autoptr(GString) line = g_string_new(NULL);
    g_autoptr(GChecksum) digest = g_checksum_new(G_CHECKSUM_SHA256);
    writer out = {line, digest};
    g_string_printf(line, PARTIAL_MAGIC "%d", PARTIAL_FORMAT);
    line_end(&out);
    write_traffic_counts(&out, results->traffic);
    for (record_kind which = 0; which < KIND_COUNT; which++) {
        write_kind(&out, which, &results->kinds[which]);
    }
    write_timeline(&out, &results->activity);
    write_names(&out, results);
    for (role side = 0; side < ROLE_COUNT; side++) {
        write_hosts(&out, side, &results->hosts[side]);
    }
    write_failures(&out, &results->failing_servers);
    write_record_table(&out, &results->known);
    story_lines_write(&out, &results->discoveries);
    write_rest(&out, results);
    put_format(PARTIAL_END "%s\n", g_checksum_get_string(digest));
}
