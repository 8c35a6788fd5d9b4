/* The tool's containers at their bounds, which are too large to reach with a small capture. */
#include "base/expiring_map.h"
#include "stats/statistics.h"
#include "support.h"

static void test_table_budget(void)
{
    table numbers;
    table_init(&numbers, sizeof(uint32_t), 1000000);
    uint32_t fitted = 0;
    for (;; fitted++) {
        table_key key = table_key_of(0, &fitted, sizeof fitted, NULL, 0);
        uint32_t *value = table_get(&numbers, &key);
        if (value == NULL) {
            break;
        }
        *value = fitted;
    }
    g_assert_cmpuint(fitted, >, 10000);
    g_assert_cmpuint(table_count(&numbers), ==, fitted);
    for (uint32_t number = 0; number < fitted; number++) {
        table_key key = table_key_of(0, &number, sizeof number, NULL, 0);
        g_assert_cmpuint(*(uint32_t *)table_get(&numbers, &key), ==, number);
    }
    table_clear(&numbers);
}

static void note_release(const expiring_map_key *key, void *value, bool crowded, void *log)
{
    (void)value;
    g_string_append_printf(log, "%u%s ", (unsigned)key->id, crowded ? "!" : "");
}

static void test_expiring_map_room_and_age(void)
{
    g_autoptr(GString) log = g_string_new(NULL);
    expiring_map *entries = expiring_map_new((expiring_map_config){
        .value_size = 1, .most = 2, .timeout = 10, .release = note_release, .context = log});
    for (uint32_t id = 1; id <= 3; id++) {
        expiring_map_get(entries, &(expiring_map_key){.id = id}, 100);
    }
    g_assert_nonnull(expiring_map_find(entries, &(expiring_map_key){.id = 2}, 110));
    g_assert_nonnull(expiring_map_find(entries, &(expiring_map_key){.id = 2}, 90));
    g_assert_null(
        expiring_map_find(entries, &(expiring_map_key){.id = 3}, 89)); /* time ran backwards */
    g_assert_null(expiring_map_find(entries, &(expiring_map_key){.id = 2}, 111));
    expiring_map_free(entries);
    g_assert_cmpstr(log->str, ==, "1! 3 2 ");
}

static void test_full_record_table_still_judges(void)
{
    g_autoptr(statistics) results = statistics_new();
    uridoa_record record;
    decode_line(&record, "_ftp._tcp.example. URI 1 1 \"\"");
    results->known.records.budget = 0;
    g_assert_null(record_table_add_record(&results->known, &record.rr, &record.owner, record.bytes,
                                          0, &(distinct_record){.total = {3, 1}}));
    g_assert_cmpuint(results->known.unlisted[URIDOA_URI_TARGET_EMPTY], ==, 3);
    g_assert_false(traffic_counts_is_complete(results->traffic));
}

/* The table is full of names that came once. Then a tenth of the lookups are for one new name. */
static void test_full_table_finds_the_frequent(void)
{
    enum { BEFORE = 100000, AFTER = 200000 };
    g_autoptr(statistics) results = statistics_new();
    results->names.budget = 1000000;
    outcome_counts *frequent = NULL;
    for (uint32_t number = 0; number < BEFORE + AFTER; number++) {
        bool is_frequent = number >= BEFORE && number % 10 == 0;
        uridoa_name name = {.length = sizeof number + 2, .wire = {sizeof number}};
        memcpy(name.wire + 1, &(uint32_t){is_frequent ? UINT32_MAX : number}, sizeof number);
        outcome_counts *counts =
            statistics_get_name(results, KIND_URI, &name, hash_name(KIND_URI, &name), 1);
        if (counts != NULL) {
            counts->outcomes[OUTCOME_NXDOMAIN]++;
        }
        frequent = is_frequent ? counts : frequent;
    }
    g_assert_cmpuint(frequent != NULL ? frequent->outcomes[OUTCOME_NXDOMAIN] : 0, >,
                     AFTER / 10 - 10);
    g_assert_cmpuint(results->names.used, <, 1001000);
}

static void test_percentiles(void)
{
    g_autofree histogram *values = g_new0(histogram, 1);
    for (uint32_t value = 1; value <= 98; value++) {
        histogram_add(values, value, 1);
    }
    histogram_add(values, 604800, 1);
    histogram_add(values, UINT32_MAX, 1);
    g_assert_cmpuint(histogram_percentile(values, 50), ==, 50);
    g_assert_cmpuint(histogram_percentile(values, 99), ==, 604800);
    g_assert_cmpuint(histogram_percentile(values, 100), ==, UINT32_MAX);
}

int main(int count, char **arguments)
{
    g_test_init(&count, &arguments, NULL);
    g_test_add_func("/bounds/table-budget", test_table_budget);
    g_test_add_func("/bounds/expiring_map-room-and-age", test_expiring_map_room_and_age);
    g_test_add_func("/bounds/full-record-table", test_full_record_table_still_judges);
    g_test_add_func("/bounds/frequent", test_full_table_finds_the_frequent);
    g_test_add_func("/bounds/percentiles", test_percentiles);
    return g_test_run();
}
