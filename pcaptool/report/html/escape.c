/* The one way that captured text gets into the page's markup. */
#include "report/html/html.h"

void put_escaped(const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    g_autofree char *text = g_markup_vprintf_escaped(format, arguments);
    va_end(arguments);
    put(text);
}
