/* A lock, and a way to wait until another thread has changed what it guards. */
#ifndef SYSTEM_MONITOR_H
#define SYSTEM_MONITOR_H

#include <pthread.h>
#include <stdatomic.h>

/* Built on pthreads, because ThreadSanitizer cannot see into GLib's locks. */
typedef struct {
    pthread_mutex_t lock;
    pthread_cond_t changed;
    atomic_uint changes;
} monitor;

#define MONITOR_INIT                                                                               \
    {                                                                                              \
        PTHREAD_MUTEX_INITIALIZER, PTHREAD_COND_INITIALIZER, 0                                     \
    }

void monitor_enter(monitor *guard);
void monitor_leave(monitor *guard);

/* Wakes those that wait. Call it from within. */
void monitor_announce(monitor *guard);

/* Leaves until another thread announces a change, and enters again. */
void monitor_wait(monitor *guard);

#endif
