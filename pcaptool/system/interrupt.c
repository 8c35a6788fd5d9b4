#include "system/interrupt.h"

#include <poll.h>
#include <signal.h>
#include <stdatomic.h>
#include <stddef.h>

/* The signal may reach another thread than the one that waits, so a wait looks up this often. */
enum { POLL_MILLISECONDS = 100 };

static atomic_bool interrupted;

static void note_signal(int number)
{
    (void)number;
    interrupted = true;
}

void interrupt_catch(void)
{
    struct sigaction action = {.sa_handler = note_signal,
                               .sa_flags = (int)(SA_RESETHAND | SA_RESTART)};
    sigaction(SIGINT, &action, NULL);
    sigaction(SIGTERM, &action, NULL);
}

void interrupt_now(void)
{
    interrupted = true;
}

bool interrupt_seen(void)
{
    return interrupted;
}

bool interrupt_wait_briefly(int descriptor)
{
    return poll(&(struct pollfd){.fd = descriptor, .events = POLLIN}, 1, POLL_MILLISECONDS) > 0;
}

bool interrupt_wait(int descriptor)
{
    while (!interrupted) {
        if (interrupt_wait_briefly(descriptor)) {
            return true;
        }
    }
    return false;
}
