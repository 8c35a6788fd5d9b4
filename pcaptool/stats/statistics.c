#include "stats/statistics.h"

#include "base/bounds.h"

const char *const kind_keys[KIND_COUNT] = {"uri", "doa", "naptr"};
const char *const measure_keys[MEASURE_COUNT] = {"latency_us", "ttl", "rdata_size",
                                                 "response_size"};
const char *const role_keys[ROLE_COUNT] = {"clients", "servers"};
const char *const outcome_keys[OUTCOME_COUNT] = {
    "answer",       "empty",           "nxdomain",   "servfail", "refused",      "other_error",
    "unanswered",   "truncated",       "referral",   "damaged",  "alias",        "srv",
    "known_answer", "upward_referral", "bad_cookie", "unknown",  "no_recursion",
};

const char *sum_key(int sum, const char **group)
{
    static const char *const totals[SUM_OUTCOME] = {"queries",    "responses", "answered",
                                                    "unanswered", "records",   "repeats"};
    if (sum >= SUM_SECURITY) {
        *group = "security";
        return uridoa_security_name((uridoa_security)(sum - SUM_SECURITY));
    }
    if (sum >= SUM_IPV4) {
        *group = "ip_versions";
        return sum == SUM_IPV4 ? "ipv4" : "ipv6";
    }
    if (sum >= SUM_TRANSPORT) {
        *group = "transports";
        return transport_names[sum - SUM_TRANSPORT];
    }
    *group = sum >= SUM_OUTCOME ? "outcomes" : "";
    return sum >= SUM_OUTCOME ? outcome_keys[sum - SUM_OUTCOME] : totals[sum];
}

statistics *statistics_new(void)
{
    statistics *results = g_new0(statistics, 1);
    results->traffic = traffic_counts_new();
    record_table_init(&results->known, results->traffic);
    table_init(&results->names, sizeof(outcome_counts), LIMIT_NAME_BYTES);
    table_init(&results->failing_servers, sizeof(outcome_counts), LIMIT_ADDRESS_BYTES);
    frequent_keys_init(&results->frequent_names);
    frequent_keys_init(&results->frequent_failing_servers);
    discovery_counts_init(&results->discoveries, results->traffic);
    results->inputs = g_ptr_array_new_with_free_func(g_free);
    for (role side = 0; side < ROLE_COUNT; side++) {
        table_init(&results->hosts[side], sizeof(host_counts), LIMIT_ADDRESS_BYTES);
        frequent_keys_init(&results->frequent_hosts[side]);
    }
    return results;
}

void statistics_free(statistics *results)
{
    for (role side = 0; side < ROLE_COUNT; side++) {
        table_clear(&results->hosts[side]);
        frequent_keys_clear(&results->frequent_hosts[side]);
    }
    table_clear(&results->names);
    table_clear(&results->failing_servers);
    frequent_keys_clear(&results->frequent_names);
    frequent_keys_clear(&results->frequent_failing_servers);
    discovery_counts_clear(&results->discoveries);
    g_ptr_array_unref(results->inputs);
    record_table_clear(&results->known);
    traffic_counts_free(results->traffic);
    for (record_kind which = 0; which < KIND_COUNT; which++) {
        number_counts_clear(&results->kinds[which].rcodes);
    }
    g_free(results);
}

outcome_counts *statistics_get_name(statistics *results, record_kind which, const uridoa_name *name,
                                    uint64_t hash, uint64_t count)
{
    table_key key = {which, (uint32_t)hash, name->wire, name->length, NULL, 0};
    return frequent_keys_get(&results->frequent_names, &results->names, &key, count);
}

record_kind statistics_name_of(const statistics *results, const outcome_counts *entry,
                               uridoa_name *name)
{
    size_t size = 0;
    const uint8_t *key = table_key_bytes(&results->names, entry, &size);
    name->length = (uint8_t)size;
    memcpy(name->wire, key, size);
    return (record_kind)table_kind_of(entry);
}

outcome_counts *statistics_get_failing_server(statistics *results, record_kind which,
                                              const address *server, uint64_t count)
{
    table_key key = table_key_of(which, server, sizeof *server, NULL, 0);
    return frequent_keys_get(&results->frequent_failing_servers, &results->failing_servers, &key,
                             count);
}

host_counts *statistics_get_host(statistics *results, role side, const address *host,
                                 uint64_t count)
{
    table_key key = table_key_of(0, host, sizeof *host, NULL, 0);
    return frequent_keys_get(&results->frequent_hosts[side], &results->hosts[side], &key, count);
}

static int compare_names(const void *left, const void *right)
{
    return strcmp(*(char *const *)left, *(char *const *)right);
}

GPtrArray *statistics_sorted_inputs(const statistics *results)
{
    GPtrArray *sorted = g_ptr_array_new();
    g_ptr_array_extend(sorted, results->inputs, NULL, NULL);
    g_ptr_array_sort(sorted, compare_names);
    return sorted;
}
