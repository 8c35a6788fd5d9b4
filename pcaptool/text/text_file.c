#include "text/text_file.h"

#include "base/bounds.h"
#include "base/complain.h"
#include "capture/source.h"

#include <string.h>

static GString *read_bytes(const char *path, size_t limit, GError **error)
{
    enum { STEP = 256 * 1024 };
    g_autoptr(source) input = source_open(path, error);
    if (input == NULL) {
        return NULL;
    }
    g_autoptr(GString) text = g_string_new(NULL);
    GError *fault = NULL;
    for (size_t got = 1; got > 0;) {
        size_t size = text->len;
        g_string_set_size(text, size + STEP);
        got = source_read(input, (uint8_t *)text->str + size, STEP, &fault);
        g_string_truncate(text, size + got);
        if (text->len > limit) {
            fail(error, "it is larger than the limit of %zu MiB", limit / MEBIBYTE);
            return NULL;
        }
    }
    if (fault != NULL) {
        g_propagate_error(error, fault);
        return NULL;
    }
    return g_steal_pointer(&text);
}

/* The wide encoding that the first bytes show: by a byte-order mark, or by the zeros around
 * characters that are ASCII. NULL for none. */
static const char *wide_encoding(const GString *text)
{
    const uint8_t *head = (const uint8_t *)text->str;
    if (text->len < 4) {
        return NULL;
    }
    bool little =
        (head[0] == 0xff && head[1] == 0xfe) || (g_ascii_isprint(head[0]) && head[1] == 0);
    if (little) {
        return head[2] == 0 && head[3] == 0 ? "UTF-32LE" : "UTF-16LE";
    }
    if (head[0] == 0 && head[1] == 0) {
        return "UTF-32BE";
    }
    return (head[0] == 0xfe && head[1] == 0xff) || head[0] == 0 ? "UTF-16BE" : NULL;
}

static void unify_line_ends(GString *text)
{
    const char *first = memchr(text->str, '\r', text->len);
    if (first == NULL) {
        return;
    }
    size_t kept = (size_t)(first - text->str);
    for (size_t at = kept; at < text->len; at++) {
        char byte = text->str[at];
        if (byte == '\r') {
            /* A file that was converted twice has two returns before each line feed. */
            at += strspn(text->str + at + 1, "\r");
            at += text->str[at + 1] == '\n';
            byte = '\n';
        }
        text->str[kept++] = byte;
    }
    g_string_truncate(text, kept);
}

GString *text_file_read(const char *path, size_t limit, GError **error)
{
    static const char byte_order_mark[] = "\xef\xbb\xbf";
    GString *text = read_bytes(path, limit, error);
    if (text == NULL) {
        return NULL;
    }
    const char *encoding = wide_encoding(text);
    if (encoding != NULL) {
        gsize size = 0;
        g_autofree char *converted =
            g_convert(text->str, (gssize)text->len, "UTF-8", encoding, NULL, &size, NULL);
        if (converted != NULL) {
            g_string_append_len(g_string_truncate(text, 0), converted, (gssize)size);
        }
    }
    while (g_str_has_prefix(text->str, byte_order_mark)) {
        g_string_erase(text, 0, (gssize)strlen(byte_order_mark));
    }
    unify_line_ends(text);
    return text;
}
