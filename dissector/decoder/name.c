#include "uridoa/name.h"

#include "name_walk.h"
#include "scan.h"

bool uridoa_name_read(uridoa_name *name, const uint8_t *message, size_t size, size_t offset)
{
    cursor in = cursor_over(message, size);
    return cursor_skip(&in, offset) && name_walk(&in, name) == NULL && !in.failed;
}

static const uridoa_name root = {.length = 1};
static const char too_long[] = "a name is longer than 255 bytes";

/* Appends the label that comes next, up to a dot. */
static bool parse_label(cursor *in, uridoa_name *name, uridoa_error *error)
{
    size_t start = in->at;
    size_t head = name->length - 1U;
    size_t end = head + 1;
    /* Nearly every label has no escape and fits, and is copied in one go. */
    const uint8_t *text = cursor_here(in);
    size_t most = MIN(cursor_left(in),
                      MIN(URIDOA_LABEL_MAX, URIDOA_NAME_MAX - 1 - MIN(end, URIDOA_NAME_MAX - 1)));
    size_t plain = 0;
    for (; plain < most && text[plain] != '.' && text[plain] != '\\'; plain++) {
        name->wire[end++] = text[plain];
    }
    cursor_skip(in, plain);
    while (cursor_left(in) > 0 && cursor_peek(in) != '.') {
        if (end - head > URIDOA_LABEL_MAX) {
            return scan_fail(error, "a label is longer than 63 bytes", start);
        }
        if (end + 1 >= URIDOA_NAME_MAX) {
            return scan_fail(error, too_long, in->at);
        }
        if (!scan_escaped_byte(in, &name->wire[end++], error)) {
            return false;
        }
    }
    if (end == head + 1) {
        return scan_fail(error, "a name has an empty label", start);
    }
    name->wire[head] = (uint8_t)(end - head - 1);
    name->wire[end] = 0;
    name->length = (uint8_t)(end + 1);
    return true;
}

bool uridoa_name_parse(uridoa_name *name, const char *text, size_t length,
                       const uridoa_name *origin, uridoa_error *error)
{
    cursor in = cursor_over((const uint8_t *)text, length);
    uridoa_name labels = root;
    bool absolute = length == 1 && scan_accept(&in, ".");
    while (cursor_left(&in) > 0) {
        if (!parse_label(&in, &labels, error)) {
            return false;
        }
        absolute = scan_accept(&in, ".");
    }
    return uridoa_name_join(name, &labels, absolute || origin == NULL ? &root : origin) ||
           scan_fail(error, too_long, 0);
}

static char *format_byte(char *out, uint8_t byte)
{
    static const bool special[UINT8_MAX + 1] = {
        ['"'] = true, ['$'] = true, ['('] = true, [')'] = true,
        ['.'] = true, [';'] = true, ['@'] = true, ['\\'] = true};
    if (byte <= ' ' || byte > '~') {
        return write_decimal_escape(out, byte);
    }
    *out = '\\';
    out += special[byte];
    *out++ = (char)byte;
    return out;
}

const char *uridoa_name_format(const uridoa_name *name, char text[URIDOA_NAME_TEXT_SIZE])
{
    char *out = text;
    cursor in = cursor_over(name->wire, name->length);
    while (cursor_peek(&in) != 0) {
        uridoa_range label = cursor_string(&in);
        for (size_t at = label.offset; at < range_end(label); at++) {
            out = format_byte(out, name->wire[at]);
        }
        *out++ = '.';
    }
    if (out == text) {
        *out++ = '.';
    }
    *out = '\0';
    return text;
}

/* No label's length is the code of a letter, so the wire form can be folded as a whole. */
void name_copy_lower(uridoa_name *name, const uint8_t *wire, uint8_t length)
{
    name->length = length;
    for (size_t at = 0; at < length; at++) {
        name->wire[at] = ascii_lower(wire[at]);
    }
}

void uridoa_name_lower(uridoa_name *name)
{
    name_copy_lower(name, name->wire, name->length);
}

static bool same_labels(const uint8_t *left, const uint8_t *right, size_t length)
{
    for (size_t at = 0; at < length; at++) {
        if (ascii_lower(left[at]) != ascii_lower(right[at])) {
            return false;
        }
    }
    return true;
}

bool uridoa_name_equal(const uridoa_name *left, const uridoa_name *right)
{
    return left->length == right->length && same_labels(left->wire, right->wire, left->length);
}

bool uridoa_name_is_within(const uridoa_name *name, const uridoa_name *domain)
{
    cursor in = cursor_over(name->wire, name->length);
    while (cursor_left(&in) > domain->length) {
        cursor_string(&in);
    }
    return cursor_left(&in) == domain->length &&
           same_labels(cursor_here(&in), domain->wire, domain->length);
}

bool uridoa_name_join(uridoa_name *name, const uridoa_name *prefix, const uridoa_name *domain)
{
    size_t head = prefix->length - 1U;
    if (prefix->length == 0 || head + domain->length > URIDOA_NAME_MAX) {
        return false;
    }
    uridoa_name joined = *prefix; /* `name` may be either of the others */
    memcpy(joined.wire + head, domain->wire, domain->length);
    joined.length = (uint8_t)(head + domain->length);
    *name = joined;
    return true;
}
