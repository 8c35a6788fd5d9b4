/* Memory for large tables. Their entries are visited at random, so with pages of the usual size
 * nearly every visit would miss in the processor's cache of page addresses as well. */
#ifndef BASE_PAGES_H
#define BASE_PAGES_H

#include <stddef.h>

enum { CACHE_LINE = 64, HUGE_PAGE_SIZE = 2 * 1024 * 1024 };

typedef struct {
    void *bytes;
    size_t size;
} pages;

/* Zeroed. A multiple of the huge size is in huge pages, where the system has them. */
pages pages_allocate(size_t size);
void pages_free(pages memory);

#endif
