#include "pipeline/traffic_counts.h"

#include <glib.h>
#include <string.h>

const char *const count_list_keys[COUNT_LIST_COUNT] = {"question_types", "likely_dns_ports",
                                                       "unknown_links", "unknown_ethertypes",
                                                       "cleartext_doh_ports"};

traffic_counts *traffic_counts_new(void)
{
    traffic_counts *traffic = g_new0(traffic_counts, 1);
    traffic->first_time = UINT64_MAX;
    return traffic;
}

void traffic_counts_free(traffic_counts *traffic)
{
    for (int by = 0; by < COUNT_LIST_COUNT; by++) {
        number_counts_clear(&traffic->by[by]);
    }
    g_free(traffic);
}

void traffic_counts_add(traffic_counts *total, const traffic_counts *part)
{
    for (counter each = 0; each < COUNTER_COUNT; each++) {
        total->counts[each] += part->counts[each];
    }
    total->first_time = MIN(total->first_time, part->first_time);
    total->last_time = MAX(total->last_time, part->last_time);
    for (int by = 0; by < COUNT_LIST_COUNT; by++) {
        g_autoptr(GArray) items = number_counts_items(&part->by[by]);
        for (guint at = 0; at < items->len; at++) {
            number_count item = g_array_index(items, number_count, at);
            number_counts_add(&total->by[by], item.number, item.count);
        }
    }
}

bool traffic_counts_is_complete(const traffic_counts *traffic)
{
    for (counter each = 0; each < COUNTER_COUNT; each++) {
        if (traffic->counts[each] > 0 && strcmp(counter_infos[each].group, "dropped") == 0) {
            return false;
        }
    }
    return traffic->counts[COUNT_FAILED_INPUTS] == 0;
}
