/* Memory for large tables. Their entries are visited at random, so with pages of the usual size
 * nearly every visit would miss in the processor's cache of page addresses as well. */
#ifndef BASE_PAGES_H
#define BASE_PAGES_H

#include <stddef.h>

/* How far a walk through a table fetches ahead: enough entries for memory to answer. */
#define PREFETCH_DISTANCE ((size_t)12)

enum { CACHE_LINE = 64, HUGE_PAGE_SIZE = 2 * 1024 * 1024 };

typedef struct {
    void *bytes;
    size_t size;
} pages;

/* Asks for huge pages, where the system has them. */
void pages_advise_huge(void *bytes, size_t size);

/* Zeroed. A multiple of the huge size is in huge pages, where the system has them. */
pages pages_allocate(size_t size);
void pages_free(pages memory);

/* Begins to prefetch a cache line. Without the empty statement, GCC takes a function that only
 * fetches for one without effect, and drops the calls to it. */
static inline void prefetch_line(const void *place)
{
    __builtin_prefetch(place);
    __asm__ volatile("");
}

/* Begins to prefetch every cache line of some bytes, of which there must be one at least. */
static inline void prefetch_bytes(const void *bytes, size_t size)
{
    for (size_t at = 0; at < size; at += CACHE_LINE) {
        prefetch_line((const char *)bytes + at);
    }
    prefetch_line((const char *)bytes + size - 1);
}

#endif
