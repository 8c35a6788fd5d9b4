/* Small pieces that the decoder's text parsers and writers share. */
#ifndef URIDOA_SCAN_H
#define URIDOA_SCAN_H

#include "cursor.h"

#include <glib.h>

/* Inline, unlike GLib's. */
static inline uint8_t ascii_lower(uint8_t byte)
{
    return (uint8_t)(byte | ((uint8_t)(byte - 'A') < 26) << 5);
}

/* Fills in `error` and returns false. */
bool scan_fail(uridoa_error *error, const char *message, size_t offset);

/* True if `byte` is in `set`; never for NUL. */
bool scan_is_one_of(uint8_t byte, const char *set);

/* Reads up to the first byte of `stops`, or to the end. */
uridoa_range scan_until(cursor *in, const char *stops);

/* Moves past `word` if it comes next, in any case. */
bool scan_accept(cursor *in, const char *word);

/* Compares without regard to case. */
bool scan_equals(const uint8_t *bytes, uridoa_range range, const char *word);

/* True if `word` stands in `list`, whose words are in lower case and separated by
 * spaces. Ignores the case of `word`. */
bool scan_is_listed(const char *list, const char *word, size_t length);

/* Reads digits, and nothing else, as a number up to `max`. */
bool scan_number(const uint8_t *bytes, uridoa_range range, uint32_t max, uint32_t *value);

/* Reads one byte of master-file text: itself, \X or \DDD. */
bool scan_escaped_byte(cursor *in, uint8_t *byte, uridoa_error *error);

/* The offset of the first byte that is not UTF-8, or the end of `range`. NUL is UTF-8. */
size_t scan_utf8(const uint8_t *bytes, uridoa_range range);

/* Appends the bytes as text that is safe to show: see uridoa_text_escape(). */
void append_safe_text(GString *out, const uint8_t *bytes, size_t length);

/* Appends the bytes in double quotes, escaped as dig does. */
void append_quoted(GString *out, const uint8_t *bytes, uridoa_range range);

/* Appends the number and a space. */
void append_number(GString *out, uint32_t number);

/* Writes \DDD and returns the place after it. */
char *write_decimal_escape(char *out, uint8_t byte);

#endif
