/* Regular expressions for hostile text. A pattern must take time in step with the text: its
 * repeated groups are possessive, and one without an anchor must not read far from many starts. */
#ifndef TEXT_FILES_PATTERN_H
#define TEXT_FILES_PATTERN_H

#include <glib.h>

/* Compiles it at its first use, and keeps it in `kept`. It matches bytes, not characters. Only one
 * thread reads text at a time. */
static inline const GRegex *pattern_of(GRegex **kept, const char *pattern, GRegexCompileFlags flags)
{
    if (*kept == NULL) {
        *kept = g_regex_new(pattern, G_REGEX_RAW | flags, 0, NULL);
    }
    return *kept;
}

#endif
