#include "base/pages.h"

#include <glib.h>
#include <stdbool.h>
#include <stdlib.h>
#include <sys/mman.h>

void *pages_allocate(size_t size)
{
    void *memory = NULL;
    bool huge = size >= HUGE_PAGE_SIZE;
    if (posix_memalign(&memory, huge ? HUGE_PAGE_SIZE : CACHE_LINE, size) != 0) {
        g_error("out of memory for a table");
    }
    if (huge) {
        madvise(memory, size, MADV_HUGEPAGE);
    }
    return memory;
}
