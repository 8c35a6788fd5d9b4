#include "base/pages.h"

#include "base/platform.h"

#include <glib.h>
#include <stdint.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <unistd.h>

/* Buffers and young tables would otherwise take thousands of page faults, a tenth of a short run.
 * So one heap serves all threads, and keeps a block that was advised and then freed. */
void pages_prepare_heap(void)
{
    enum { ADVISED = 12 * HUGE_PAGE_SIZE };
    void *block = NULL;
    if (platform_share_heap(ADVISED + HUGE_PAGE_SIZE) &&
        posix_memalign(&block, (size_t)sysconf(_SC_PAGESIZE), ADVISED) == 0) {
        platform_advise_huge_pages(block, ADVISED);
        free(block);
    }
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
    platform_advise_huge_pages(room + before, size);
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
