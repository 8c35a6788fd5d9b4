#include "base/pages.h"

#include <glib.h>
#include <stdlib.h>
#include <sys/mman.h>

void *pages_allocate(size_t size)
{
    void *memory = NULL;
    if (size < HUGE_PAGE_SIZE || posix_memalign(&memory, HUGE_PAGE_SIZE, size) != 0) {
        return g_malloc(size);
    }
    madvise(memory, size, MADV_HUGEPAGE);
    return memory;
}
