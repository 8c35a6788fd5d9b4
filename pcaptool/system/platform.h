/* The calls that only Linux or glibc has, each with a plain fallback. See cmake/Platform.cmake. */
#ifndef SYSTEM_PLATFORM_H
#define SYSTEM_PLATFORM_H

#include <stdbool.h>
#include <stdio.h>
#include <sys/types.h>

/* Those that this process may use, which under taskset or in a container are not all. */
unsigned platform_cores(void);

/* These two only gain speed. The second must be called before any thread starts. */
void platform_widen_pipe(int descriptor, size_t size);
void platform_prepare_heap(void);

/* Makes the C library take host and network names from files alone. False if it cannot. */
bool platform_forbid_name_lookups(void);

/* A stream of what `read` gives, until that returns 0. NULL, with errno set, if there is none. */
typedef ssize_t stream_reader(void *context, char *bytes, size_t capacity);
FILE *platform_open_stream(stream_reader *read, void *context);

#endif
