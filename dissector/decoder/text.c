#include "scan.h"

enum { DECIMAL_ESCAPE_SIZE = 4 };

char *write_decimal_escape(char *out, uint8_t byte)
{
    *out++ = '\\';
    *out++ = (char)('0' + byte / 100);
    *out++ = (char)('0' + byte / 10 % 10);
    *out++ = (char)('0' + byte % 10);
    return out;
}

static void append_decimal_escape(GString *out, uint8_t byte)
{
    char escape[DECIMAL_ESCAPE_SIZE];
    write_decimal_escape(escape, byte);
    g_string_append_len(out, escape, sizeof escape);
}

/* The size of the visible character beyond ASCII that begins here, or 0. */
static size_t visible_character_size(const uint8_t *bytes, size_t length)
{
    gunichar character = g_utf8_get_char_validated((const char *)bytes, (gssize)length);
    if (bytes[0] < 0x80 || !g_unichar_validate(character) || !g_unichar_isgraph(character)) {
        return 0;
    }
    GUnicodeType type = g_unichar_type(character);
    bool breaks = type == G_UNICODE_LINE_SEPARATOR || type == G_UNICODE_PARAGRAPH_SEPARATOR;
    return breaks ? 0 : (size_t)g_unichar_to_utf8(character, NULL);
}

/* The length of the leading run that needs no escape, in quotes or out of them. */
static size_t plain_run(const uint8_t *bytes, size_t length)
{
    size_t run = 0;
    while (run < length && bytes[run] >= ' ' && bytes[run] <= '~' && bytes[run] != '\\' &&
           bytes[run] != '"') {
        run++;
    }
    return run;
}

static size_t append_plain_run(GString *out, const uint8_t *bytes, size_t length)
{
    size_t run = plain_run(bytes, length);
    g_string_append_len(out, (const char *)bytes, (gssize)run);
    return run;
}

void append_safe_text(GString *out, const uint8_t *bytes, size_t length)
{
    size_t at = 0;
    while ((at += append_plain_run(out, bytes + at, length - at)) < length) {
        size_t size = visible_character_size(bytes + at, length - at);
        if (size > 0) {
            g_string_append_len(out, (const char *)bytes + at, (gssize)size);
        } else if (g_ascii_isprint(bytes[at])) {
            g_string_append(out, bytes[at] == '\\' ? "\\\\" : "\"");
        } else {
            append_decimal_escape(out, bytes[at]);
        }
        at += MAX(size, 1);
    }
}

void append_quoted(GString *out, const uint8_t *bytes, uridoa_range range)
{
    size_t at = range.offset;
    size_t end = range_end(range);
    g_string_append_c(out, '"');
    for (; (at += append_plain_run(out, bytes + at, end - at)) < end; at++) {
        if (g_ascii_isprint(bytes[at])) {
            g_string_append_c(out, '\\');
            g_string_append_c(out, (char)bytes[at]);
        } else {
            append_decimal_escape(out, bytes[at]);
        }
    }
    g_string_append_c(out, '"');
}

void append_number(GString *out, uint32_t number)
{
    /* With printf(), this was most of the time of formatting a record. */
    char digits[sizeof "4294967295"];
    char *start = digits + sizeof digits - 1;
    *start = ' ';
    do {
        *--start = (char)('0' + number % 10);
    } while ((number /= 10) > 0);
    g_string_append_len(out, start, digits + sizeof digits - start);
}

char *uridoa_text_escape(const uint8_t *bytes, size_t length)
{
    if (length > 0 && plain_run(bytes, length) == length) {
        return g_strndup((const char *)bytes, length);
    }
    GString *out = g_string_sized_new(length);
    append_safe_text(out, bytes, length);
    return g_string_free(out, FALSE);
}

bool uridoa_text_is_readable(const uint8_t *bytes, size_t length)
{
    for (size_t at = 0; at < length; at++) {
        if (g_ascii_iscntrl(bytes[at]) && !scan_is_one_of(bytes[at], "\t\r\n")) {
            return false;
        }
    }
    return g_utf8_validate_len((const char *)bytes, length, NULL);
}
