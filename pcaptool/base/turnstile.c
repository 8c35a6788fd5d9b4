#include "base/turnstile.h"

#include <glib.h>
#include <sched.h>

/* A turn usually comes within a batch's time, and a sleeping core takes as long to wake. */
enum { SPIN_MICROSECONDS = 300 };

void turnstile_enter(turnstile *gate, uint64_t ticket)
{
    if (gate->turn == ticket) {
        return;
    }
    for (int64_t until = g_get_monotonic_time() + SPIN_MICROSECONDS;
         g_get_monotonic_time() < until;) {
        sched_yield();
        if (gate->turn == ticket) {
            return;
        }
    }
    pthread_mutex_lock(&gate->lock);
    while (gate->turn != ticket) {
        pthread_cond_wait(&gate->turned, &gate->lock);
    }
    pthread_mutex_unlock(&gate->lock);
}

void turnstile_leave(turnstile *gate)
{
    pthread_mutex_lock(&gate->lock);
    gate->turn++;
    pthread_cond_broadcast(&gate->turned);
    pthread_mutex_unlock(&gate->lock);
}
