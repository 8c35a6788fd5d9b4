#include "base/pages.h"

#include <glib.h>
#include <stdint.h>
#include <sys/mman.h>

void pages_advise_huge(void *bytes, size_t size)
{
#ifdef HAVE_MADV_HUGEPAGE
    madvise(bytes, size, MADV_HUGEPAGE);
#else
    (void)bytes;
    (void)size;
#endif
}

pages pages_allocate(size_t size)
{
    if (size % HUGE_PAGE_SIZE != 0) {
        return (pages){g_malloc0(size), size};
    }
    /* posix_memalign() would keep the room that it took to align, and so double the address space.
     */
    char *room = mmap(NULL, size + HUGE_PAGE_SIZE, PROT_READ | PROT_WRITE,
                      MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (room == MAP_FAILED) {
        g_error("out of memory for a table");
    }
    size_t before = -(uintptr_t)room % HUGE_PAGE_SIZE;
    if (before > 0) {
        munmap(room, before);
    }
    munmap(room + before + size, HUGE_PAGE_SIZE - before);
    pages_advise_huge(room + before, size);
    /* A huge page that is read before it is written would be split into small ones. */
    for (size_t at = 0; at < size; at += HUGE_PAGE_SIZE) {
        room[before + at] = 0;
    }
    return (pages){room + before, size};
}

void pages_free(pages memory)
{
    if (memory.size % HUGE_PAGE_SIZE != 0) {
        g_free(memory.bytes);
    } else {
        munmap(memory.bytes, memory.size);
    }
}
