#include "output/output.h"
#include "stats/partial/partial.h"

#include <stdlib.h>

/* The line under construction, and the digest of those before it. */
typedef struct {
    GString *line;
    GChecksum *digest;
} writer;

static void word(writer *out, const char *text)
{
    g_string_append(out->line, out->line->len > 0 ? " " : "");
    g_string_append(out->line, text);
}

static void number(writer *out, uint64_t value)
{
    g_string_append_printf(out->line, " %" G_GUINT64_FORMAT, value);
}

/* "group.key", or the key alone. */
static void dotted(writer *out, const char *group, const char *key)
{
    g_string_append_printf(out->line, " %s%s%s", group, *group != '\0' ? "." : "", key);
}

static void name(writer *out, const uridoa_name *domain)
{
    char text[URIDOA_NAME_TEXT_SIZE];
    word(out, uridoa_name_format(domain, text));
}

static void host(writer *out, const address *party)
{
    char text[ADDRESS_TEXT_SIZE];
    word(out, address_format(party, text));
}

static void end_line(writer *out)
{
    g_string_append_c(out->line, '\n');
    g_checksum_update(out->digest, (const guchar *)out->line->str, (gssize)out->line->len);
    put_bytes(out->line->str, out->line->len);
    g_string_truncate(out->line, 0);
}

/* Ends the line with a count, or drops the line if that is 0. */
static void end_with_count(writer *out, uint64_t count)
{
    if (count > 0) {
        number(out, count);
        end_line(out);
    }
    g_string_truncate(out->line, 0);
}

static void write_number_counts(writer *out, const char *tag, const char *key,
                                const number_counts *counts)
{
    g_autoptr(GArray) items = number_counts_items(counts);
    for (guint at = 0; at < items->len; at++) {
        word(out, tag);
        word(out, key);
        number(out, g_array_index(items, number_count, at).number);
        end_with_count(out, g_array_index(items, number_count, at).count);
    }
}

static void write_traffic_counts(writer *out, const traffic_counts *traffic)
{
    for (counter each = 0; each < COUNTER_COUNT; each++) {
        word(out, "count");
        dotted(out, counter_infos[each].group, counter_infos[each].key);
        end_with_count(out, traffic->counts[each]);
    }
    if (traffic->first_time <= traffic->last_time) {
        word(out, "span");
        number(out, traffic->first_time);
        number(out, traffic->last_time);
        end_line(out);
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
    word(out, "measure");
    word(out, kind_keys[which]);
    word(out, measure_keys[each]);
    number(out, values->smallest);
    for (size_t bucket = 0; bucket < HISTOGRAM_BUCKETS; bucket++) {
        if (values->buckets[bucket].count > 0) {
            number(out, values->buckets[bucket].largest);
            number(out, values->buckets[bucket].count);
        }
    }
    end_line(out);
}

static void write_kind(writer *out, record_kind which, const kind_counts *counts)
{
    for (int sum = 0; sum < SUM_COUNT; sum++) {
        const char *group = NULL;
        const char *key = sum_key(sum, &group);
        word(out, "sum");
        word(out, kind_keys[which]);
        dotted(out, group, key);
        end_with_count(out, counts->sums[sum]);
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
            word(out, "step");
            number(out, step * line->width);
            number(out, line->width);
            number(out, counts->lookups[KIND_URI]);
            number(out, counts->lookups[KIND_DOA]);
            number(out, counts->failed);
            end_line(out);
        }
    }
}

static void write_names(writer *out, const statistics *results)
{
    g_autoptr(GPtrArray) sorted = table_sorted(&results->names);
    for (guint at = 0; at < sorted->len; at++) {
        const name_counts *counts = sorted->pdata[at];
        uridoa_name domain;
        word(out, "name");
        word(out, kind_keys[statistics_name_of(results, counts, &domain)]);
        name(out, &domain);
        for (outcome result = 0; result < OUTCOME_COUNT; result++) {
            if (counts->outcomes[result] > 0) {
                word(out, outcome_keys[result]);
                number(out, counts->outcomes[result]);
            }
        }
        end_line(out);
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
        word(out, "host");
        word(out, role_keys[side]);
        host(out, &party);
        number(out, counts->lookups[KIND_URI]);
        number(out, counts->lookups[KIND_DOA]);
        end_line(out);
    }
}

static void write_record(writer *out, const catalog *known, const catalog_record *entry)
{
    uridoa_rr rr;
    uridoa_name owner;
    const uint8_t *bytes = catalog_read_key(known, entry, &rr, &owner);
    g_autofree char *rdata = g_base64_encode(bytes + rr.rdata.offset, rr.rdata.length);
    word(out, "record");
    name(out, &owner);
    number(out, rr.ttl);
    number(out, rr.rr_class);
    number(out, rr.type);
    word(out, rr.rdata.length > 0 ? rdata : "-");
    number(out, entry->first_time);
    number(out, entry->last_time);
    number(out, entry->all.count);
    for (size_t each = 0; each < CIRCUMSTANCE_CHANGED; each++) {
        if (entry->under[each].count > 0) {
            word(out, circumstance_keys[each]);
            number(out, entry->under[each].count);
        }
    }
    end_line(out);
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
static void write_sets(writer *out, const catalog *known, const uint32_t *places)
{
    g_autoptr(GPtrArray) lines = g_ptr_array_new_with_free_func(g_free);
    for (size_t at = 0; at < table_count(&known->sets); at++) {
        const catalog_set *set = table_at(&known->sets, at);
        address server;
        size_t count = 0;
        catalog_record *const *records = catalog_set_members(known, set, &server, &count);
        g_autofree uint32_t *members = g_new(uint32_t, count);
        for (size_t member = 0; member < count; member++) {
            members[member] = places[table_index_of(records[member])];
        }
        word(out, "set");
        host(out, &server);
        number(out, set->all.count);
        qsort(members, count, sizeof *members, compare_places);
        for (size_t member = 0; member < count; member++) {
            number(out, members[member]);
        }
        g_ptr_array_add(lines, g_strdup(out->line->str));
        g_string_truncate(out->line, 0);
    }
    g_ptr_array_sort(lines, compare_lines);
    for (guint at = 0; at < lines->len; at++) {
        word(out, lines->pdata[at]);
        end_line(out);
    }
}

static void write_catalog(writer *out, const catalog *known)
{
    g_autoptr(GPtrArray) sorted = table_sorted(&known->records);
    g_autofree uint32_t *places = g_new(uint32_t, sorted->len);
    for (guint at = 0; at < sorted->len; at++) {
        places[table_index_of(sorted->pdata[at])] = at;
        write_record(out, known, sorted->pdata[at]);
    }
    write_sets(out, known, places);
    for (uridoa_finding finding = 0; finding < URIDOA_FINDING_COUNT; finding++) {
        word(out, "unlisted");
        word(out, uridoa_finding_describe(finding)->code);
        end_with_count(out, known->unlisted[finding]);
    }
}

void partial_put(const statistics *results)
{
    g_autoptr(GString) line = g_string_new(NULL);
    g_autoptr(GChecksum) digest = g_checksum_new(G_CHECKSUM_SHA256);
    writer out = {line, digest};
    g_string_printf(line, PARTIAL_MAGIC "%d", PARTIAL_FORMAT);
    end_line(&out);
    write_traffic_counts(&out, results->traffic);
    for (record_kind which = 0; which < KIND_COUNT; which++) {
        write_kind(&out, which, &results->kinds[which]);
    }
    write_timeline(&out, &results->activity);
    write_names(&out, results);
    for (role side = 0; side < ROLE_COUNT; side++) {
        write_hosts(&out, side, &results->hosts[side]);
    }
    write_catalog(&out, &results->known);
    put_format(PARTIAL_END "%s\n", g_checksum_get_string(digest));
}
