#include "analysis/census.h"

#include <glib.h>
#include <string.h>

const char *const breakdown_keys[BREAKDOWN_COUNT] = {"question_types", "likely_dns_ports",
                                                     "unknown_links"};

census *census_new(void)
{
    census *seen = g_new0(census, 1);
    seen->first_time = UINT64_MAX;
    return seen;
}

void census_free(census *seen)
{
    for (int by = 0; by < BREAKDOWN_COUNT; by++) {
        breakdown_clear(&seen->by[by]);
    }
    g_free(seen);
}

void census_add(census *total, const census *part)
{
    for (counter each = 0; each < COUNTER_COUNT; each++) {
        total->counts[each] += part->counts[each];
    }
    total->first_time = MIN(total->first_time, part->first_time);
    total->last_time = MAX(total->last_time, part->last_time);
    for (int by = 0; by < BREAKDOWN_COUNT; by++) {
        g_autoptr(GArray) items = breakdown_items(&part->by[by]);
        for (guint at = 0; at < items->len; at++) {
            breakdown_item item = g_array_index(items, breakdown_item, at);
            breakdown_add(&total->by[by], item.number, item.count);
        }
    }
}

bool census_is_complete(const census *seen)
{
    for (counter each = 0; each < COUNTER_COUNT; each++) {
        if (seen->counts[each] > 0 && strcmp(counter_infos[each].group, "dropped") == 0) {
            return false;
        }
    }
    return seen->counts[COUNT_FAILED_INPUTS] == 0;
}
