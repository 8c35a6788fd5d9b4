#include "text/lines/generate.h"

#include "text/files/pattern.h"

#include <string.h>

enum { WIDTH_MOST = 255 };

bool generator_open(generator *lines, const char *arguments)
{
    static GRegex *compiled;
    const GRegex *form = pattern_of(
        &compiled,
        "^\\s+(\\d{1,10})-(\\d{1,10})(?:/([1-9]\\d{0,9}))?\\s++((?:[^\\s\"]++\\s++){2,4}?)"
        "(?:\"((?:[^\"\\\\]|\\\\.)*+)\"\\s*(?:;.*)?$|(?=[^\"]*+$)(.*))",
        G_REGEX_DOTALL);
    g_autoptr(GMatchInfo) found = NULL;
    if (!g_regex_match(form, arguments, 0, &found)) {
        return false;
    }
    g_auto(GStrv) groups = g_match_info_fetch_all(found);
    /* The RDATA stands in quotes if it has blanks, and so its own quotes have backslashes. */
    GString *pattern = g_string_new(groups[4]);
    for (const char *at = groups[g_strv_length(groups) - 1]; *at != '\0'; at++) {
        at += at[0] == '\\' && at[1] == '"';
        g_string_append_c(pattern, *at);
    }
    *lines = (generator){g_string_free(pattern, FALSE), g_ascii_strtoull(groups[1], NULL, 10),
                         g_ascii_strtoull(groups[2], NULL, 10),
                         MAX(g_ascii_strtoull(groups[3], NULL, 10), 1)};
    if (lines->next > lines->last) {
        generator_close(lines);
    }
    return lines->pattern != NULL;
}

void generator_close(generator *lines)
{
    g_clear_pointer(&lines->pattern, g_free);
}

/* The lowest first, with dots between, as under ip6.arpa. The width counts the dots. */
static void append_nibbles(GString *line, uint64_t value, int width, const char *digits)
{
    for (int written = 0; written == 0 || value > 0 || written < width; written++) {
        g_string_append_c(line, written % 2 == 0 ? digits[value % 16] : '.');
        value /= written % 2 == 0 ? 16 : 1;
    }
}

/* Reads any {OFFSET[,WIDTH[,BASE]]} after a $, and returns what follows. */
static const char *append_number(GString *line, const char *at, uint64_t value)
{
    char *end = (char *)at;
    int width = 0;
    char base = 'd';
    if (*at == '{') {
        value += (uint64_t)g_ascii_strtoll(at + 1, &end, 10);
        if (*end == ',') {
            uint64_t stated = g_ascii_strtoull(end + 1, &end, 10);
            width = (int)MIN(stated, WIDTH_MOST);
        }
        if (*end == ',' && end[1] != '\0') {
            base = end[1];
            end += 2;
        }
        end += *end == '}';
    }
    if (base == 'n' || base == 'N') {
        append_nibbles(line, value, width, base == 'n' ? "0123456789abcdef" : "0123456789ABCDEF");
    } else if (base == 'x' || base == 'X') {
        g_string_append_printf(line, base == 'x' ? "%0*x" : "%0*X", width, (unsigned)value);
    } else {
        g_string_append_printf(line, base == 'o' ? "%0*o" : "%0*u", width, (unsigned)value);
    }
    return end;
}

bool generator_next(generator *lines, GString *line)
{
    if (lines->pattern == NULL || lines->next > lines->last) {
        generator_close(lines);
        return false;
    }
    g_string_truncate(line, 0);
    for (const char *at = lines->pattern; *at != '\0';) {
        if (*at == '$' && at[1] != '$') {
            at = append_number(line, at + 1, lines->next);
        } else if (*at == '\\' && at[1] != '\0') {
            g_string_append_len(line, at, 2);
            at += 2;
        } else {
            g_string_append_c(line, *at);
            at += *at == '$' ? 2 : 1;
        }
    }
    lines->next += lines->step;
    return true;
}
