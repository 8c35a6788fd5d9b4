/* Memory for large tables. Their entries are visited at random, so with pages of the usual size
 * nearly every visit would miss in the processor's cache of page addresses as well. */
#ifndef BASE_PAGES_H
#define BASE_PAGES_H

#include <stddef.h>

enum { CACHE_LINE = 64, HUGE_PAGE_SIZE = 2 * 1024 * 1024 };

/* Not zeroed. Aligned to a cache line, and in huge pages where it is large enough and the system
 * has them. The caller releases it with g_free(). */
void *pages_allocate(size_t size);

#endif
