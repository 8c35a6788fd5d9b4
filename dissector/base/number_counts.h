/* Counts by a 16-bit number, such as a port or a record type. */
#ifndef BASE_NUMBER_COUNTS_H
#define BASE_NUMBER_COUNTS_H

#include <glib.h>
#include <stdbool.h>
#include <stdint.h>

enum { COUNTS_PAGE_SIZE = 256 };

/* Zero it to begin. A page is made when a number on it is first counted. */
typedef struct {
    uint64_t *pages[COUNTS_PAGE_SIZE];
} number_counts;

typedef struct {
    uint16_t number;
    uint64_t count;
} number_count;

static inline void number_counts_add(number_counts *counts, uint16_t number, uint64_t count)
{
    uint64_t **page = &counts->pages[number / COUNTS_PAGE_SIZE];
    if (G_UNLIKELY(*page == NULL)) {
        *page = g_new0(uint64_t, COUNTS_PAGE_SIZE);
    }
    (*page)[number % COUNTS_PAGE_SIZE] += count;
}

static inline uint64_t number_counts_get(const number_counts *counts, uint16_t number)
{
    const uint64_t *page = counts->pages[number / COUNTS_PAGE_SIZE];
    return page != NULL ? page[number % COUNTS_PAGE_SIZE] : 0;
}

/* An array of number_count: the commonest first, and then by number. The caller releases it. */
GArray *number_counts_items(const number_counts *counts);

void number_counts_clear(number_counts *counts);

#endif
