#include "base/breakdown.h"

static int compare_counts(const void *left_item, const void *right_item)
{
    uint64_t left = ((const breakdown_item *)left_item)->count;
    uint64_t right = ((const breakdown_item *)right_item)->count;
    return (left < right) - (left > right);
}

GArray *breakdown_items(const breakdown *counts)
{
    GArray *items = g_array_new(FALSE, FALSE, sizeof(breakdown_item));
    for (size_t page = 0; page < BREAKDOWN_PAGE_SIZE; page++) {
        for (size_t at = 0; counts->pages[page] != NULL && at < BREAKDOWN_PAGE_SIZE; at++) {
            breakdown_item item = {(uint16_t)(page * BREAKDOWN_PAGE_SIZE + at),
                                   counts->pages[page][at]};
            if (item.count > 0) {
                g_array_append_val(items, item);
            }
        }
    }
    g_array_sort(items, compare_counts); /* which is stable */
    return items;
}

void breakdown_clear(breakdown *counts)
{
    for (size_t page = 0; page < BREAKDOWN_PAGE_SIZE; page++) {
        g_clear_pointer(&counts->pages[page], g_free);
    }
}
