#include "system/temporary_file.h"

#include <fcntl.h>
#include <glib.h>
#include <signal.h>
#include <stdatomic.h>
#include <stdbool.h>
#include <unistd.h>

static _Atomic(const char *) file_name;

static bool ends_program_by_default(int number)
{
    switch (number) {
    case SIGCHLD:
    case SIGCONT:
    case SIGTSTP:
    case SIGTTIN:
    case SIGTTOU:
    case SIGURG:
    case SIGWINCH:
#ifdef SIGINFO /* BSD and macOS */
    case SIGINFO:
    case SIGIO:
#endif
        return false;
    default:
        return true;
    }
}

static void remove_and_end(int number)
{
    temporary_file_remove();
    signal(number, SIG_DFL);
    raise(number);
}

/* A signal that is ignored, as under nohup(1), or has a handler already, is left alone. */
static void catch_ending_signals(void)
{
    for (int number = 1; number < NSIG; number++) {
        struct sigaction before;
        if (ends_program_by_default(number) && sigaction(number, NULL, &before) == 0 &&
            before.sa_handler == SIG_DFL) {
            sigaction(number, &(struct sigaction){.sa_handler = remove_and_end}, NULL);
        }
    }
}

int temporary_file_create(char *name)
{
    catch_ending_signals();
    /* Signals wait until the handlers know the name of the new file. */
    sigset_t every_signal;
    sigset_t before;
    sigfillset(&every_signal);
    pthread_sigmask(SIG_BLOCK, &every_signal, &before);
    int descriptor = g_mkstemp_full(name, O_WRONLY | O_CLOEXEC, 0666);
    file_name = descriptor >= 0 ? name : NULL;
    pthread_sigmask(SIG_SETMASK, &before, NULL);
    return descriptor;
}

void temporary_file_forget(void)
{
    file_name = NULL;
}

void temporary_file_remove(void)
{
    const char *name = file_name;
    if (name != NULL) {
        unlink(name);
        temporary_file_forget();
    }
}
