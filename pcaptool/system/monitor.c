#include "system/monitor.h"

#include <glib.h>

/* A wait is usually over within a batch's time, and a sleeping core can take as long to wake. So
 * a thread looks for that long before it sleeps. The lock is held for far less. */
enum { SPIN_MICROSECONDS = 200, LOCK_ATTEMPTS = 200 };

void monitor_enter(monitor *guard)
{
    for (int attempt = 0; attempt < LOCK_ATTEMPTS; attempt++) {
        if (pthread_mutex_trylock(&guard->lock) == 0) {
            return;
        }
    }
    pthread_mutex_lock(&guard->lock);
}

void monitor_leave(monitor *guard)
{
    pthread_mutex_unlock(&guard->lock);
}

void monitor_announce(monitor *guard)
{
    guard->changes++;
    pthread_cond_broadcast(&guard->changed);
}

void monitor_wait(monitor *guard)
{
    unsigned seen = guard->changes;
    pthread_mutex_unlock(&guard->lock);
    int64_t until = g_get_monotonic_time() + SPIN_MICROSECONDS;
    while (guard->changes == seen && g_get_monotonic_time() < until) {
    }
    monitor_enter(guard);
    while (guard->changes == seen) {
        pthread_cond_wait(&guard->changed, &guard->lock);
    }
}
