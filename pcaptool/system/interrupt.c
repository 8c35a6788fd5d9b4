#include "system/interrupt.h"

#include "system/temporary_file.h"

#include <poll.h>
#include <signal.h>
#include <stdatomic.h>
#include <time.h>

enum {
    /* The signal may reach another thread than the one that waits, so a wait checks this often. */
    POLL_MILLISECONDS = 100,
    /* Signals within this time are one request: timeout(1) signals its command and then the whole
     * process group. */
    GRACE_MILLISECONDS = 1000,
};

static _Atomic long long grace_end; /* in monotonic milliseconds; 0 before any signal */

/* A signal handler may call clock_gettime(), but not GLib. */
static long long milliseconds_now(void)
{
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (long long)now.tv_sec * 1000 + now.tv_nsec / 1000000;
}

static void note_signal(int number)
{
    long long end = 0;
    if (!atomic_compare_exchange_strong(&grace_end, &end,
                                        milliseconds_now() + GRACE_MILLISECONDS) &&
        milliseconds_now() > end) {
        temporary_file_remove();
        signal(number, SIG_DFL);
        raise(number);
    }
}

void interrupt_catch(void)
{
    /* A shell starts a background job with SIGINT ignored, and kill(1) must still end a capture. */
    const struct sigaction action = {.sa_handler = note_signal, .sa_flags = SA_RESTART};
    sigaction(SIGINT, &action, NULL);
    sigaction(SIGTERM, &action, NULL);
    /* Under nohup(1), SIGHUP stays ignored. */
    struct sigaction hangup;
    if (sigaction(SIGHUP, NULL, &hangup) == 0 && hangup.sa_handler != SIG_IGN) {
        sigaction(SIGHUP, &action, NULL);
    }
}

void interrupt_now(void)
{
    grace_end = milliseconds_now();
}

bool interrupt_seen(void)
{
    return grace_end != 0;
}

bool interrupt_wait_briefly(int descriptor)
{
    return poll(&(struct pollfd){.fd = descriptor, .events = POLLIN}, 1, POLL_MILLISECONDS) > 0;
}

bool interrupt_wait(int descriptor)
{
    while (!interrupt_seen() || milliseconds_now() < grace_end) {
        if (interrupt_wait_briefly(descriptor)) {
            return true;
        }
    }
    return false;
}
