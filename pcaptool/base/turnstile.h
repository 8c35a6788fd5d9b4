/* Lets threads through one at a time, in the order of their tickets: 0, 1, 2 and so on. */
#ifndef BASE_TURNSTILE_H
#define BASE_TURNSTILE_H

#include <pthread.h>
#include <stdatomic.h>
#include <stdint.h>

/* Built on pthreads, because ThreadSanitizer cannot see into GLib's locks. */
typedef struct {
    _Atomic uint64_t turn;
    pthread_mutex_t lock;
    pthread_cond_t turned;
} turnstile;

#define TURNSTILE_INIT                                                                             \
    {                                                                                              \
        0, PTHREAD_MUTEX_INITIALIZER, PTHREAD_COND_INITIALIZER                                     \
    }

void turnstile_enter(turnstile *gate, uint64_t ticket);
void turnstile_leave(turnstile *gate);

#endif
