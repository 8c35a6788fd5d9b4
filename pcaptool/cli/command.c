#include "cli/command.h"

#include "system/complain.h"

status usage_error(const command *about, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    g_autofree char *message = g_strdup_vprintf(format, arguments);
    va_end(arguments);
    complain("%s", message);
    complain("for help, run: uridoa %s%s--help", about != NULL ? about->name : "",
             about != NULL ? " " : "");
    return STATUS_USAGE;
}
