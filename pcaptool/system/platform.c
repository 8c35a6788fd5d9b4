#include "system/platform.h"

#include "base/pages.h"

#include <fcntl.h>
#include <sched.h>
#include <stdlib.h>
#include <unistd.h>

#ifdef HAVE_M_ARENA_MAX
#include <malloc.h>
#endif
#ifdef HAVE_NSS_CONFIGURE_LOOKUP
#include <nss.h>
#endif

unsigned platform_cores(void)
{
#ifdef HAVE_SCHED_GETAFFINITY
    cpu_set_t cores;
    if (sched_getaffinity(0, sizeof cores, &cores) == 0) {
        return (unsigned)CPU_COUNT(&cores);
    }
#endif
    long online = sysconf(_SC_NPROCESSORS_ONLN);
    return online > 0 ? (unsigned)online : 1;
}

void platform_widen_pipe(int descriptor, size_t size)
{
#ifdef HAVE_F_SETPIPE_SZ
    fcntl(descriptor, F_SETPIPE_SZ, (int)size);
#else
    (void)descriptor;
    (void)size;
#endif
}

/* Buffers and young tables would otherwise take thousands of page faults, a tenth of a short run.
 * So one heap serves all threads, and keeps a block that was advised and then freed. */
void platform_prepare_heap(void)
{
#ifdef HAVE_M_ARENA_MAX
    enum { ADVISED = 12 * HUGE_PAGE_SIZE, KEPT = ADVISED + HUGE_PAGE_SIZE };
    mallopt(M_ARENA_MAX, 1);
    mallopt(M_MMAP_THRESHOLD, KEPT);
    mallopt(M_TRIM_THRESHOLD, 2 * KEPT);
    void *block = NULL;
    if (posix_memalign(&block, (size_t)sysconf(_SC_PAGESIZE), ADVISED) == 0) {
        pages_advise_huge(block, ADVISED);
        free(block);
    }
#endif
}

bool platform_forbid_name_lookups(void)
{
#ifdef HAVE_NSS_CONFIGURE_LOOKUP
    return __nss_configure_lookup("hosts", "files") == 0 &&
           __nss_configure_lookup("networks", "files") == 0;
#else
    return false;
#endif
}

FILE *platform_open_stream(stream_reader *read, void *context)
{
#ifdef HAVE_FOPENCOOKIE
    return fopencookie(context, "r", (cookie_io_functions_t){.read = read});
#else
    FILE *copy = tmpfile();
    char bytes[BUFSIZ];
    for (ssize_t size; copy != NULL && (size = read(context, bytes, sizeof bytes)) > 0;) {
        fwrite(bytes, 1, (size_t)size, copy);
    }
    if (copy != NULL && (ferror(copy) || fseek(copy, 0, SEEK_SET) != 0)) {
        fclose(copy);
        return NULL;
    }
    return copy;
#endif
}
