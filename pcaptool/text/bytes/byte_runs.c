#include "text/bytes/byte_runs.h"

#include "cursor.h"
#include "text/bytes/hex.h"
#include "text/files/pattern.h"

#include <string.h>

static void clear_run(void *item)
{
    g_byte_array_unref(((byte_run *)item)->bytes);
}

GArray *byte_runs_new(void)
{
    GArray *runs = g_array_new(FALSE, FALSE, sizeof(byte_run));
    g_array_set_clear_func(runs, clear_run);
    return runs;
}

/* Returns NULL, and sets `error` or not, if the range is not of its form. */
typedef GByteArray *run_reader(const char *text, uridoa_range range, uridoa_error *error);

/* Either alphabet of RFC 4648, with or without padding. */
static GByteArray *read_base64(const char *text, uridoa_range range, uridoa_error *error)
{
    (void)error;
    g_autofree char *digits = g_strdelimit(g_strndup(text + range.offset, range.length), "-", '+');
    size_t count = 0;
    for (const char *at = g_strdelimit(digits, "_", '/'); *at != '\0'; at++) {
        count += !g_ascii_isspace(*at);
    }
    g_autofree char *whole = g_strconcat(digits, &"==="[count % 4 == 0 ? 3 : count % 4 - 1], NULL);
    gsize size = 0;
    uint8_t *bytes = g_base64_decode(whole, &size);
    return g_byte_array_new_take(bytes, size);
}

/* Wireshark ends each line with a comment of the bytes as characters, whatever those are. */
static GByteArray *read_array(const char *text, uridoa_range range, uridoa_error *error)
{
    g_autoptr(GByteArray) bytes = g_byte_array_new();
    for (const char *at = text + range.offset; at < text + range_end(range);) {
        char *end = NULL;
        if (*at == '/') {
            at += strcspn(at, "\n");
        } else if (!g_ascii_isalnum(*at)) {
            at++;
        } else {
            uint64_t value = g_ascii_strtoull(at, &end, 0);
            if (value > UINT8_MAX || g_ascii_isalnum(*end)) {
                *error = (uridoa_error){"expected a number up to 255", (size_t)(at - text)};
                return NULL;
            }
            g_byte_array_append(bytes, &(uint8_t){(uint8_t)value}, 1);
            at = end;
        }
    }
    return g_steal_pointer(&bytes);
}

/* Moves past the letters or digits after a backslash, as C and Python read them. */
static uint8_t read_escape(cursor *in)
{
    static const char letters[] = "abtnvfr";
    uint8_t first = cursor_u8(in);
    unsigned base = first == 'x' ? 16 : 8;
    if (first != 'x' && (first < '0' || first > '7')) {
        const char *letter = first != 0 ? strchr(letters, first) : NULL;
        return letter != NULL ? (uint8_t)('\a' + (letter - letters)) : first;
    }
    unsigned value = first == 'x' ? 0 : first - (unsigned)'0';
    for (int left = 2; left > 0 && (unsigned)g_ascii_xdigit_value((char)cursor_peek(in)) < base;
         left--) {
        value = value * base + (unsigned)g_ascii_xdigit_value((char)cursor_u8(in));
    }
    return (uint8_t)value;
}

/* Literals that follow one another are one string. */
static GByteArray *read_strings(const char *text, uridoa_range range, uridoa_error *error)
{
    (void)error;
    GByteArray *bytes = g_byte_array_new();
    cursor in = cursor_within((const uint8_t *)text, range);
    bool bare = cursor_peek(&in) != '"' && cursor_peek(&in) != '\'';
    for (uint8_t quote = 0; cursor_left(&in) > 0;) {
        uint8_t byte = cursor_u8(&in);
        if (!bare && (quote == 0 || byte == quote)) {
            quote = quote == 0 && (byte == '"' || byte == '\'') ? byte : 0;
        } else {
            byte = byte == '\\' ? read_escape(&in) : byte;
            g_byte_array_append(bytes, &byte, 1);
        }
    }
    return bytes;
}

/* The first group of each match, as an array of uridoa_range. */
static GArray *find_all(GRegex **kept, const char *pattern, const char *text)
{
    const GRegex *compiled = pattern_of(kept, pattern, G_REGEX_MULTILINE);
    g_autoptr(GMatchInfo) found = NULL;
    GArray *ranges = g_array_new(FALSE, FALSE, sizeof(uridoa_range));
    for (g_regex_match(compiled, text, 0, &found); g_match_info_matches(found);
         g_match_info_next(found, NULL)) {
        int start = 0;
        int end = 0;
        g_match_info_fetch_pos(found, 1, &start, &end);
        uridoa_range range = range_between((size_t)start, (size_t)end);
        g_array_append_val(ranges, range);
    }
    return ranges;
}

static bool add_run(GArray *runs, const char *text, uridoa_range range, run_reader *read,
                    uridoa_error *error)
{
    const char *start = text + range.offset + strspn(text + range.offset, " \t");
    byte_run run = {read(text, range, error), range.offset, WORDS_IN_ORDER};
    if (read == hex_read && strcspn(start, " \t\n") == 4) {
        bool as_od = start == text + range.offset + 1 && start[-1] == ' ';
        run.order = as_od ? WORDS_LIKELY_SWAPPED : WORDS_PERHAPS_SWAPPED;
    }
    if (run.bytes != NULL) {
        g_array_append_val(runs, run);
    }
    return run.bytes != NULL;
}

static bool stands_alone(const char *text, uridoa_range range, run_reader *read,
                         bool (*is_whole)(const GByteArray *bytes))
{
    uridoa_error error;
    g_autoptr(GByteArray) bytes = read(text, range, &error);
    return bytes != NULL && is_whole(bytes);
}

/* Lines are one run, unless the first of them, or of their paragraphs, stands on its own. */
static void add_lines(GArray *runs, const char *text, const GArray *lines, run_reader *read,
                      bool (*is_whole)(const GByteArray *bytes), uridoa_error *error)
{
    const uridoa_range *ranges = (const uridoa_range *)(void *)lines->data;
    bool each_line = stands_alone(text, ranges[0], read, is_whole);
    for (guint first = 0, end = 1; first < lines->len; first = end++) {
        while (!each_line && end < lines->len &&
               ranges[end].offset == range_end(ranges[end - 1]) + 1) {
            end++;
        }
        uridoa_range range = range_between(ranges[first].offset, range_end(ranges[end - 1]));
        if (first == 0 && !stands_alone(text, range, read, is_whole)) {
            end = lines->len;
            range = range_between(ranges[0].offset, range_end(ranges[end - 1]));
        }
        if (!add_run(runs, text, range, read, error)) {
            return;
        }
    }
}

/* A line with a typo in it is still hex, to be refused, not a heading to be passed over. */
static void keep_mostly_hex(GArray *lines, const char *text)
{
    guint kept = 0;
    for (guint at = 0; at < lines->len; at++) {
        uridoa_range line = g_array_index(lines, uridoa_range, at);
        size_t digits = 0;
        size_t others = 0;
        for (const char *each = text + line.offset; each < text + range_end(line); each++) {
            digits += g_ascii_isxdigit(*each);
            others += !g_ascii_isxdigit(*each) && strchr(" \t:,-xX\\", *each) == NULL;
        }
        if (digits > 4 * others) {
            g_array_index(lines, uridoa_range, kept++) = line;
        }
    }
    g_array_set_size(lines, kept);
}

void byte_runs_read(GArray *runs, const char *text, bool (*is_whole)(const GByteArray *bytes),
                    uridoa_error *error)
{
#define LITERAL "(?:\"(?:[^\"\\\\\\n]|\\\\.)*+\"|'(?:[^'\\\\\\n]|\\\\.)*+')"
    static const struct {
        const char *pattern;
        run_reader *read;
    } forms[] = {
        {"[?&]dns=([-\\w+/]{16,})", read_base64},
        {"\\{((?:\\s*+/[*/].*+)?\\s*+\\d(?:[^}/]++|/.*+)*+)(*SKIP)\\}", read_array},
        {"(?<!\\\\)((?=[\"'][^\\n]{0,64}\\\\[x0])" LITERAL "(?:[\\s\\\\+b]*+" LITERAL ")*+)",
         read_strings},
        {"^(?=.*\\\\x[[:xdigit:]]{2}[^\\\\\\s,:])([^\\s\"']*+)$", read_strings},
    };
    static GRegex *compiled[G_N_ELEMENTS(forms)];
    static GRegex *any_line;
    static GRegex *base64_line;
    for (size_t row = 0; row < G_N_ELEMENTS(forms) && runs->len == 0 && error->message == NULL;
         row++) {
        g_autoptr(GArray) ranges = find_all(&compiled[row], forms[row].pattern, text);
        for (guint at = 0;
             at < ranges->len &&
             add_run(runs, text, g_array_index(ranges, uridoa_range, at), forms[row].read, error);
             at++) {
        }
    }
    if (runs->len > 0 || error->message != NULL) {
        return;
    }
    g_autoptr(GArray) lines = find_all(&any_line, "^(.*\\S.*)$", text);
    g_autoptr(GArray) base64 = find_all(&base64_line, "^(\\h*+[-\\w+/]++={0,2}\\h*+)$", text);
    keep_mostly_hex(lines, text);
    if (lines->len > 0 && lines->len >= base64->len) {
        add_lines(runs, text, lines, hex_read, is_whole, error);
    }
    if (runs->len == 0 && base64->len > 0 && g_array_index(base64, uridoa_range, 0).length >= 12 &&
        (lines->len < base64->len ||
         stands_alone(text, g_array_index(base64, uridoa_range, 0), read_base64, is_whole))) {
        *error = (uridoa_error){0};
        add_lines(runs, text, base64, read_base64, is_whole, error);
    }
}
