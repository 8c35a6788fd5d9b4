/* Shows where in a text the user's mistake is. */
#ifndef TEXT_FILES_POINTER_H
#define TEXT_FILES_POINTER_H

#include <uridoa/text.h>

/* Prints the message, the line and a caret under the place, on standard error. */
void point_at_error(const char *text, size_t length, const uridoa_error *error);

/* The same for a text that begins at `line` of a file, which may be NULL. */
void point_at_error_in(const char *file, uint64_t line, const char *text, size_t length,
                       const uridoa_error *error);

#endif
