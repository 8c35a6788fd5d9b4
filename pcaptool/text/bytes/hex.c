#include "text/bytes/hex.h"

#include "cursor.h"

#include <string.h>

typedef struct {
    GString *digits;
    size_t last; /* the offset of the last of them */
    uridoa_error *error;
} gathered;

static bool refuse(gathered *hex, const char *message, size_t offset)
{
    *hex->error = (uridoa_error){message, offset};
    return false;
}

static bool accept_prefix(cursor *in)
{
    cursor ahead = *in;
    uint8_t first = cursor_u8(&ahead);
    if ((first != '0' && first != '\\') || g_ascii_tolower((char)cursor_u8(&ahead)) != 'x') {
        return false;
    }
    *in = ahead;
    return true;
}

static bool is_separator(uint8_t byte)
{
    return g_ascii_isspace(byte) || byte == ':' || byte == ',' || byte == '-';
}

/* A line break may fall within a byte. Elsewhere an odd run of digits has lost one, unless 0x or
 * colons mark a single digit as a byte. */
static bool read_run(gathered *hex, cursor *in)
{
    size_t start = in->at;
    bool marked = accept_prefix(in) || (start > 0 && in->bytes[start - 1] == ':');
    size_t first = in->at;
    while (g_ascii_isxdigit(cursor_peek(in))) {
        cursor_skip(in, 1);
    }
    size_t count = in->at - first;
    uint8_t next = cursor_peek(in);
    if (count == 0 || (cursor_left(in) > 0 && !is_separator(next) && next != '\\')) {
        return refuse(hex, "expected a hex digit", in->at);
    }
    if (count == 1 && (marked || next == ':')) {
        g_string_append_c(hex->digits, '0');
    }
    g_string_append_len(hex->digits, (const char *)in->bytes + first, (gssize)count);
    hex->last = in->at - 1;
    const char *rest = (const char *)cursor_here(in);
    rest += strspn(rest, " \t");
    bool ends_line = *rest == '\n' || *rest == '\0';
    return hex->digits->len % 2 == 0 || ends_line ||
           refuse(hex, "a byte needs two hex digits", hex->last);
}

static bool read_plain(gathered *hex, cursor in)
{
    while (cursor_left(&in) > 0) {
        if (is_separator(cursor_peek(&in))) {
            cursor_skip(&in, 1);
        } else if (!read_run(hex, &in)) {
            return false;
        }
    }
    return true;
}

GByteArray *hex_read(const char *text, uridoa_range range, uridoa_error *error)
{
    g_autoptr(GString) digits = g_string_new(NULL);
    gathered hex = {digits, range.offset, error};
    if (!read_plain(&hex, cursor_within((const uint8_t *)text, range))) {
        return NULL;
    }
    if (digits->len == 0 || digits->len % 2 != 0) {
        refuse(&hex, "a byte needs two hex digits", hex.last);
        return NULL;
    }
    GByteArray *bytes = g_byte_array_set_size(g_byte_array_new(), (guint)(digits->len / 2));
    for (size_t at = 0; at < bytes->len; at++) {
        bytes->data[at] = (uint8_t)(g_ascii_xdigit_value(digits->str[2 * at]) << 4 |
                                    g_ascii_xdigit_value(digits->str[2 * at + 1]));
    }
    return bytes;
}

void hex_append_swapped(GByteArray *bytes, const GByteArray *words)
{
    for (guint at = 0; at < words->len; at++) {
        g_byte_array_append(bytes, &words->data[(at ^ 1) < words->len ? at ^ 1 : at], 1);
    }
}
