/* Sorting for arrays that are nearly always tiny, as record sets are. */
#ifndef URIDOA_SORT_H
#define URIDOA_SORT_H

#include <stdlib.h>
#include <string.h>

/* qsort() for an array of pointers. Inline, so that a short one costs no calls. */
static inline void sort_pointers(void *array, size_t count,
                                 int (*compare)(const void *, const void *))
{
    enum { INSERTION_MOST = 16, SIZE = sizeof(void *) };
    if (count > INSERTION_MOST) {
        qsort(array, count, SIZE, compare);
        return;
    }
    char *items = array;
    for (size_t sorted = 1; sorted < count; sorted++) {
        for (char *item = items + sorted * SIZE; item > items && compare(item - SIZE, item) > 0;
             item -= SIZE) {
            char swapped[SIZE];
            memcpy(swapped, item, SIZE);
            memcpy(item, item - SIZE, SIZE);
            memcpy(item - SIZE, swapped, SIZE);
        }
    }
}

#endif
