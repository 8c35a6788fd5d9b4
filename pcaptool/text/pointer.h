/* Shows where in a text the user's mistake is. */
#ifndef TEXT_POINTER_H
#define TEXT_POINTER_H

#include <uridoa/text.h>

/* Prints the message, the line and a caret under the place, on standard error. */
void point_at_error(const char *text, size_t length, const uridoa_error *error);

#endif
