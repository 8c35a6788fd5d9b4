/* Standard output. Reports append to one buffer, and a failure to write it sticks. */
#ifndef OUTPUT_OUTPUT_H
#define OUTPUT_OUTPUT_H

#include "base/address.h"

#include <glib.h>
#include <stdbool.h>
#include <string.h>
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

/* The terminal's columns, or those of COLUMNS; without either, 100. */
size_t output_width(void);

/* True if lines are to be broken at that width. In a pipe, a row stays one line. */
bool output_is_fitted(void);

/* Until output_end_copy(), what is put is kept as well. */
void output_begin_copy(void);
/* The bytes since then, good until the next put; NULL if there were too many. */
const char *output_end_copy(size_t *size);

/* The buffer is here only so that the next two can be inlined: a listing of a billion records is
 * mostly short, constant strings. */
enum { OUTPUT_BUFFER_SIZE = 128 * 1024 };
extern struct output_buffer {
    size_t size;
    char bytes[OUTPUT_BUFFER_SIZE];
} output_buffer;
void put_in_parts(const char *bytes, size_t size);

static inline void put_bytes(const char *bytes, size_t size)
{
    size_t used = output_buffer.size;
    if (size <= OUTPUT_BUFFER_SIZE - used) {
        memcpy(output_buffer.bytes + used, bytes, size);
        output_buffer.size = used + size;
    } else {
        put_in_parts(bytes, size);
    }
}

static inline void put(const char *text)
{
    put_bytes(text, strlen(text));
}
void put_address(const address *host);
void put_time(uint64_t time);                                   /* as time_format() writes it */
void put_time_part(uint64_t time, size_t start, size_t length); /* of that */
void put_number(uint64_t number);
void put_format(const char *format, ...) G_GNUC_PRINTF(1, 2);

/* In colour only on a terminal, and not if NO_COLOR is set. */
void put_styled(style look, const char *text);

/* Puts lines of `text`, broken at spaces, each but the first after `indent` spaces. */
void put_wrapped(size_t indent, const char *text);

/* The same, in a style, where lines are fitted; else one line. */
void put_fitted(size_t indent, style look, const char *text);

/* Breaks `text` at spaces into lines of about `width` columns. The caller releases them. */
GStrv text_wrap(const char *text, size_t width);

/* The columns that UTF-8 takes on a terminal. */
size_t text_width(const char *text);

#endif
