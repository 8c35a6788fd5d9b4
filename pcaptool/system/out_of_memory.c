#include "system/out_of_memory.h"

#include "system/temporary_file.h"

#include <errno.h>
#include <glib.h>
#include <jansson.h>
#include <signal.h>
#include <stdatomic.h>
#include <stdbool.h>
#include <unistd.h>

static volatile sig_atomic_t exit_status;
static atomic_bool is_said;

/* Returns unless an allocation has just failed. */
static void exit_if_out_of_memory(void)
{
    static const char message[] =
        "uridoa: There is not enough memory to go on. Allow the command more memory, or run it on "
        "fewer files at a time. With stats and audit, --no-discovery needs less.\n";
    if (errno == ENOMEM) {
        while (atomic_exchange(&is_said, true)) {
            pause(); /* another thread is about to exit */
        }
        ssize_t written = write(STDERR_FILENO, message, sizeof message - 1);
        (void)written;
        temporary_file_remove();
        _exit(exit_status);
    }
}

static void take_fatal_error(const char *domain, GLogLevelFlags level, const char *message,
                             void *context)
{
    exit_if_out_of_memory();
    g_log_default_handler(domain, level, message, context);
}

static void take_abort(int number)
{
    exit_if_out_of_memory();
    temporary_file_remove();
    raise(number);
}

/* GLib reports a failed allocation as a fatal error. If it cannot even format that, it aborts. */
void out_of_memory_catch(int status)
{
    const GLogLevelFlags fatal = G_LOG_LEVEL_ERROR | G_LOG_FLAG_FATAL;
    struct sigaction action = {.sa_handler = take_abort, .sa_flags = (int)SA_RESETHAND};
    exit_status = status;
    g_log_set_handler("GLib", fatal, take_fatal_error, NULL);
    g_log_set_handler(NULL, fatal, take_fatal_error, NULL);
    sigaction(SIGABRT, &action, NULL);
    sigaction(SIGTRAP, &action, NULL);
    json_set_alloc_funcs(g_malloc, g_free); /* Jansson would leave members out in silence */
}
