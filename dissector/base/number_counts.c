#include "base/number_counts.h"

static int compare_counts(const void *left_item, const void *right_item)
{
    uint64_t left = ((const number_count *)left_item)->count;
    uint64_t right = ((const number_count *)right_item)->count;
    return (left < right) - (left > right);
}

GArray *number_counts_items(const number_counts *counts)
{
    GArray *items = g_array_new(FALSE, FALSE, sizeof(number_count));
    for (size_t page = 0; page < COUNTS_PAGE_SIZE; page++) {
        for (size_t at = 0; counts->pages[page] != NULL && at < COUNTS_PAGE_SIZE; at++) {
            number_count item = {(uint16_t)(page * COUNTS_PAGE_SIZE + at), counts->pages[page][at]};
            if (item.count > 0) {
                g_array_append_val(items, item);
            }
        }
    }
    g_array_sort(items, compare_counts); /* which is stable */
    return items;
}

void number_counts_clear(number_counts *counts)
{
    for (size_t page = 0; page < COUNTS_PAGE_SIZE; page++) {
        g_clear_pointer(&counts->pages[page], g_free);
    }
}
