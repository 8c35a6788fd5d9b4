#include "text/files/pointer.h"

#include "output/output.h"
#include "system/complain.h"

#include <stdio.h>

/* Of a long line, this many bytes are shown on either side of the place. */
enum { CONTEXT = 45 };

/* Safe text that still looks as it was typed. */
static char *shown(const char *start, const char *end)
{
    g_autofree char *safe = make_safe(start, (size_t)(end - start));
    GString *text = g_string_new(safe);
    g_string_replace(text, "\\009", " ", 0);
    return g_string_free(text, FALSE);
}

void point_at_error(const char *text, size_t length, const uridoa_error *error)
{
    point_at_error_in(NULL, 1, text, length, error);
}

void point_at_error_in(const char *file, uint64_t line, const char *text, size_t length,
                       const uridoa_error *error)
{
    if (length == 0 || complain_is_muted()) {
        complain("%s", error->message);
        return;
    }
    const char *place = text + MIN(error->offset, length);
    const char *start = text;
    for (const char *at = text; at < place; at++) {
        if (*at == '\n') {
            start = at + 1;
            line++;
        }
    }
    const char *end = place;
    while (end < text + length && *end != '\n' && end - place < CONTEXT) {
        end++;
    }
    bool clipped = place - start > CONTEXT;
    g_autofree char *before = shown(clipped ? place - CONTEXT : start, place);
    g_autofree char *after = shown(place, end);
    const char *lead = clipped ? "  ..." : "  ";
    complain("%s%sline %" G_GUINT64_FORMAT ", column %td: %s", file != NULL ? file : "",
             file != NULL ? ": " : "", line, place - start + 1, error->message);
    fprintf(stderr, "%s%s%s\n%*s^\n", lead, before, after,
            (int)(text_width(lead) + text_width(before)), "");
}
