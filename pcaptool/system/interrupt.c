#include "system/interrupt.h"

#include <glib.h>
#include <poll.h>
#include <signal.h>
#include <stdatomic.h>
#include <time.h>
#include <unistd.h>

enum {
    /* The signal may reach another thread than the one that waits, so a wait checks this often. */
    POLL_MILLISECONDS = 100,
    /* Signals within this time are one request: timeout(1) signals its command and then the whole
     * process group. */
    GRACE_MILLISECONDS = 1000,
};

static _Atomic long long grace_end; /* in monotonic milliseconds; 0 before any signal */
static _Atomic(const char *) temporary_file;

/* A signal handler may call clock_gettime(), but not GLib. */
static long long milliseconds_now(void)
{
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (long long)now.tv_sec * 1000 + now.tv_nsec / 1000000;
}

static void end_program(int number)
{
    const char *path = temporary_file;
    if (path != NULL) {
        unlink(path);
    }
    signal(number, SIG_DFL);
    raise(number);
}

static void note_signal(int number)
{
    long long end = 0;
    if (!atomic_compare_exchange_strong(&grace_end, &end,
                                        milliseconds_now() + GRACE_MILLISECONDS) &&
        milliseconds_now() > end) {
        end_program(number);
    }
}

/* Leaves a signal alone if it is ignored, as under nohup(1), or has a handler already. */
static void catch_if_default(int number, void (*handler)(int))
{
    struct sigaction before;
    if (sigaction(number, NULL, &before) == 0 && before.sa_handler == SIG_DFL) {
        sigaction(number, &(struct sigaction){.sa_handler = handler, .sa_flags = SA_RESTART}, NULL);
    }
}

void interrupt_catch(void)
{
    /* A shell starts a background job with SIGINT ignored, and kill(1) must still end a capture. */
    const struct sigaction action = {.sa_handler = note_signal, .sa_flags = SA_RESTART};
    sigaction(SIGINT, &action, NULL);
    sigaction(SIGTERM, &action, NULL);
    catch_if_default(SIGHUP, note_signal);
}

void interrupt_set_temporary_file(const char *path)
{
    static const int deadly[] = {SIGHUP,  SIGINT,  SIGQUIT, SIGPIPE, SIGALRM,   SIGTERM, SIGUSR1,
                                 SIGUSR2, SIGXCPU, SIGXFSZ, SIGPROF, SIGVTALRM, SIGABRT};
    temporary_file = path;
    for (size_t at = 0; at < G_N_ELEMENTS(deadly); at++) {
        catch_if_default(deadly[at], end_program);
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
