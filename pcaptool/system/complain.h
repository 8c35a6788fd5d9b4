/* Messages for the person at the terminal. They go to standard error. */
#ifndef SYSTEM_COMPLAIN_H
#define SYSTEM_COMPLAIN_H

#include <glib.h>
#include <stdbool.h>

/* Prints "uridoa: " and one line. File names and other outside text in it are made safe. */
void complain(const char *format, ...) G_GNUC_PRINTF(1, 2);

/* Escapes what a terminal must not get, as uridoa_text_escape() does, but leaves backslashes
 * single. So text that is safe already stays as it is. */
char *make_safe(const char *text, size_t length);

/* Sets `error` to a message that reads on from "FILE: ", and returns false. */
bool fail(GError **error, const char *format, ...) G_GNUC_PRINTF(2, 3);

/* While an input is read for the second time, what is wrong with it has been said already. */
void complain_set_muted(bool is_muted);
bool complain_is_muted(void);

/* Shows a line on the terminal until the next one, or a complaint, replaces it. NULL erases it. */
void show_progress(const char *line);

#endif
