#include "base/platform.h"

#include <fcntl.h>
#include <sched.h>
#include <sys/mman.h>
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

void platform_advise_huge_pages(void *bytes, size_t size)
{
#ifdef HAVE_MADV_HUGEPAGE
    madvise(bytes, size, MADV_HUGEPAGE);
#else
    (void)bytes;
    (void)size;
#endif
}

bool platform_share_heap(size_t kept)
{
#ifdef HAVE_M_ARENA_MAX
    mallopt(M_ARENA_MAX, 1);
    mallopt(M_MMAP_THRESHOLD, (int)kept);
    mallopt(M_TRIM_THRESHOLD, 2 * (int)kept);
    return true;
#else
    (void)kept;
    return false;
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
