#include "system/complain.h"

#include <stdatomic.h>
#include <stdio.h>
#include <string.h>
#include <uridoa/text.h>

static atomic_bool progress_shown;

static bool muted;

void complain_set_muted(bool is_muted)
{
    muted = is_muted;
}

bool complain_is_muted(void)
{
    return muted;
}

void show_progress(const char *line)
{
    if (atomic_exchange(&progress_shown, line != NULL) || line != NULL) {
        fprintf(stderr, "\r\033[K%s", line != NULL ? line : "");
    }
}

char *make_safe(const char *text, size_t length)
{
    g_autofree char *escaped = uridoa_text_escape((const uint8_t *)text, length);
    GString *safe = g_string_new(escaped);
    g_string_replace(safe, "\\\\", "\\", 0);
    return g_string_free(safe, FALSE);
}

void complain(const char *format, ...)
{
    if (muted) {
        return;
    }
    va_list arguments;
    va_start(arguments, format);
    g_autofree char *message = g_strdup_vprintf(format, arguments);
    va_end(arguments);

    g_autofree char *safe = make_safe(message, strlen(message));
    show_progress(NULL);
    fprintf(stderr, "uridoa: %s\n", safe);
}

bool fail(GError **error, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    g_propagate_error(error,
                      g_error_new_valist(G_FILE_ERROR, G_FILE_ERROR_FAILED, format, arguments));
    va_end(arguments);
    return false;
}
