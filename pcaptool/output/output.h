/* Standard output. Reports append to one buffer, and a failure to write it sticks. */
#ifndef OUTPUT_OUTPUT_H
#define OUTPUT_OUTPUT_H

#include <glib.h>
#include <stdbool.h>
#include <uridoa/finding.h>

typedef enum {
    STYLE_PLAIN,
    STYLE_HEADING,
    STYLE_FAINT,
    STYLE_GOOD,
    STYLE_NOTE,
    STYLE_WARNING,
    STYLE_ERROR
} style;

static inline style style_of(uridoa_severity severity)
{
    return (style)(STYLE_NOTE + severity);
}

void output_open(void);

/* Writes what is left. False, after a message, if anything could not be written. A reader that
 * has closed its pipe has all that it wants, so that is no failure. */
bool output_close(void);

/* Writes all so far. False if there is no point in producing more. */
bool output_flush(void);

bool output_is_unicode(void);

void put(const char *text);
void put_bytes(const char *bytes, size_t size);
void put_number(uint64_t number);
void put_format(const char *format, ...) G_GNUC_PRINTF(1, 2);

/* In colour only on a terminal, and not if NO_COLOR is set. */
void put_styled(style look, const char *text);

/* Puts lines of `text`, broken at spaces, each but the first after `indent` spaces. */
void put_wrapped(size_t indent, const char *text);

/* Breaks `text` at spaces into lines of about `width` columns. The caller releases them. */
GStrv text_wrap(const char *text, size_t width);

/* The columns that UTF-8 takes on a terminal. */
size_t text_width(const char *text);

enum { LINE_WIDTH = 100 };

#endif
