/* Counts by a 16-bit number, such as a port or a record type. */
#ifndef BASE_BREAKDOWN_H
#define BASE_BREAKDOWN_H

#include <glib.h>
#include <stdbool.h>
#include <stdint.h>

enum { BREAKDOWN_PAGE_SIZE = 256 };

/* Zero it to begin. A page is made when a number on it is first counted. */
typedef struct {
    uint64_t *pages[BREAKDOWN_PAGE_SIZE];
} breakdown;

typedef struct {
    uint16_t number;
    uint64_t count;
} breakdown_item;

static inline void breakdown_add(breakdown *counts, uint16_t number, uint64_t count)
{
    uint64_t **page = &counts->pages[number / BREAKDOWN_PAGE_SIZE];
    if (G_UNLIKELY(*page == NULL)) {
        *page = g_new0(uint64_t, BREAKDOWN_PAGE_SIZE);
    }
    (*page)[number % BREAKDOWN_PAGE_SIZE] += count;
}

/* An array of breakdown_item: the commonest first, and then by number. The caller releases it. */
GArray *breakdown_items(const breakdown *counts);

void breakdown_clear(breakdown *counts);

#endif
