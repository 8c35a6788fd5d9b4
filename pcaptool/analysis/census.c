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

void census_add(census *total, const census *part)
{
    for (counter each = 0; each < COUNTER_COUNT; each++) {
        total->counts[each] += part->counts[each];
    }
    total->first_time = MIN(total->first_time, part->first_time);
    total->last_time = MAX(total->last_time, part->last_time);
    for (breakdown by = 0; by < BREAKDOWN_COUNT; by++) {
        for (size_t number = 0; number < BREAKDOWN_SIZE; number++) {
            if (part->by[by][number] > 0) {
                total->by[by][number] += part->by[by][number];
            }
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
