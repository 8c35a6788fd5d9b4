#include "scan.h"

#include <string.h>

bool scan_fail(uridoa_error *error, const char *message, size_t offset)
{
    *error = (uridoa_error){message, offset};
    return false;
}

bool scan_is_one_of(uint8_t byte, const char *set)
{
    for (; *set != '\0'; set++) {
        if ((uint8_t)*set == byte) {
            return true;
        }
    }
    return false;
}

uridoa_range scan_until(cursor *in, const char *stops)
{
    size_t length = cursor_left(in);
    for (; *stops != '\0' && length > 0; stops++) {
        const uint8_t *stop = memchr(cursor_here(in), *stops, length);
        if (stop != NULL) {
            length = (size_t)(stop - cursor_here(in));
        }
    }
    return cursor_range(in, length);
}

bool scan_accept(cursor *in, const char *word)
{
    cursor ahead = *in;
    for (; *word != '\0'; word++) {
        if (ascii_lower(cursor_u8(&ahead)) != ascii_lower((uint8_t)*word)) {
            return false;
        }
    }
    in->at = ahead.at;
    return true;
}

static inline bool begins_with(const char *list, const char *text, size_t length)
{
    for (size_t at = 0; at < length; at++) {
        if (list[at] == '\0' || ascii_lower((uint8_t)list[at]) != ascii_lower((uint8_t)text[at])) {
            return false;
        }
    }
    return true;
}

bool scan_equals(const uint8_t *bytes, uridoa_range range, const char *word)
{
    return begins_with(word, (const char *)bytes + range.offset, range.length) &&
           word[range.length] == '\0';
}

bool scan_is_listed(const char *list, const char *word, size_t length)
{
    int first = length > 0 ? ascii_lower((uint8_t)*word) : '\0';
    for (const char *at = list; first != '\0' && (at = strchr(at, first)) != NULL; at++) {
        if ((at == list || at[-1] == ' ') && begins_with(at, word, length) &&
            strcspn(at, " ") == length) {
            return true;
        }
    }
    return false;
}

bool scan_number(const uint8_t *bytes, uridoa_range range, uint32_t max, uint32_t *value)
{
    uint64_t number = 0;
    for (cursor in = cursor_within(bytes, range); cursor_left(&in) > 0;) {
        uint8_t digit = cursor_u8(&in);
        number = number * 10 + (uint8_t)(digit - '0');
        if (!g_ascii_isdigit(digit) || number > max) {
            return false;
        }
    }
    *value = (uint32_t)number;
    return range.length > 0;
}

bool scan_escaped_byte(cursor *in, uint8_t *byte, uridoa_error *error)
{
    size_t start = in->at;
    *byte = cursor_u8(in);
    if (*byte != '\\') {
        return true;
    }
    if (!g_ascii_isdigit(cursor_peek(in))) {
        *byte = cursor_u8(in);
        return !in->failed || scan_fail(error, "a backslash has nothing after it", start);
    }
    uint32_t value = 0;
    if (!scan_number(in->bytes, cursor_range(in, 3), UINT8_MAX, &value)) {
        return scan_fail(error, "\\DDD needs three decimal digits, 000 to 255", start);
    }
    *byte = (uint8_t)value;
    return true;
}

size_t scan_utf8(const uint8_t *bytes, uridoa_range range)
{
    const char *at = (const char *)bytes + range.offset;
    const char *end = at + range.length;
    while (!g_utf8_validate_len(at, (size_t)(end - at), &at) && *at == '\0') {
        at++;
    }
    return (size_t)(at - (const char *)bytes);
}
