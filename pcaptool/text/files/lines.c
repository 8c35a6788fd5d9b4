#include "text/files/lines.h"

#include "base/bounds.h"
#include "zone_text.h"

#include <string.h>

void lines_open(line_source *lines, source *input, const char *text)
{
    *lines = (line_source){
        .stream.input = input, .buffer = g_string_new(text), .line = g_string_new(NULL)};
}

void lines_close(line_source *lines)
{
    text_stream_clear(&lines->stream);
    g_string_free(lines->buffer, TRUE);
    g_string_free(lines->line, TRUE);
}

const GString *lines_whole_text(line_source *lines, size_t limit)
{
    text_stream_fill(&lines->stream, lines->buffer, limit + 1);
    return lines->buffer->len <= limit ? lines->buffer : NULL;
}

/* The bytes of the odd blank that begins here, or 0. */
static size_t odd_blank_size(const char *at)
{
    static const char *const blanks[] = {"\xc2\xa0", "\xe2\x80\xaf", "\xe2\x80\x8b", "\xef\xbb\xbf",
                                         "\x1a"};
    for (size_t row = 0; !g_ascii_isprint(*at) && row < G_N_ELEMENTS(blanks); row++) {
        if (strncmp(at, blanks[row], strlen(blanks[row])) == 0) {
            return strlen(blanks[row]);
        }
    }
    return 0;
}

/* The bytes of the terminal's colour code that begins here, or 0. These are ECMA-48's SGR, and the
 * EL that grep adds to it. */
static size_t colour_code_size(const char *at)
{
    if (at[0] != '\033' || at[1] != '[') {
        return 0;
    }
    size_t last = 2 + strspn(at + 2, "0123456789;:");
    return at[last] == 'm' || at[last] == 'K' ? last + 1 : 0;
}

bool tidy_blanks(GString *text)
{
    bool quoted = false;
    bool in_comment = false;
    bool found = false;
    char *kept = text->str;
    for (const char *at = text->str; at < text->str + text->len;) {
        size_t colour = quoted ? 0 : colour_code_size(at);
        if (colour > 0) {
            found |= !in_comment;
            at += colour;
            continue;
        }
        quoted = *at != '\n' && quoted != (*at == '"');
        in_comment = *at != '\n' && (in_comment || (!quoted && *at == ';'));
        if (*at == '\\' && at[1] == '"') {
            *kept++ = *at++;
        }
        size_t blank = quoted ? 0 : odd_blank_size(at);
        found |= blank > 0 && !in_comment && !g_ascii_iscntrl(*at);
        *kept++ = (char)(blank > 0 ? ' ' : *at);
        at += MAX(blank, 1);
    }
    g_string_truncate(text, (size_t)(kept - text->str));
    while (text->len > 0 && g_ascii_isspace(text->str[text->len - 1])) {
        g_string_truncate(text, text->len - 1);
    }
    return found;
}

bool lines_next(line_source *lines)
{
    GString *buffer = lines->buffer;
    if (buffer->len - lines->next < LIMIT_LINE_BYTES && !lines->stream.ended) {
        g_string_erase(buffer, 0, (gssize)lines->next);
        lines->next = 0;
        text_stream_fill(&lines->stream, buffer, 2 * LIMIT_LINE_BYTES);
    }
    if (lines->next == buffer->len) {
        return false;
    }
    lines->start = lines->next;
    const char *start = buffer->str + lines->next;
    size_t length = zone_entry_length(start, MIN(buffer->len - lines->next, LIMIT_LINE_BYTES));
    g_string_append_len(g_string_truncate(lines->line, 0), start, (gssize)length);
    lines->had_odd_blanks = tidy_blanks(lines->line);
    if (lines->line->len > 0 && lines->margin > 0) {
        lines->margin = MIN(lines->margin, strspn(lines->line->str, " \t"));
        g_string_erase(lines->line, 0, (gssize)lines->margin);
    }
    lines->number = lines->passed + 1;
    for (const char *at = start; (at = memchr(at, '\n', length + 1 - (size_t)(at - start))) != NULL;
         at++) {
        lines->passed++;
    }
    lines->next += length + (start[length] == '\n');
    return true;
}

void lines_end_after(line_source *lines, size_t length)
{
    lines->passed = lines->number - 1;
    for (lines->next = lines->start; lines->next < lines->start + length; lines->next++) {
        lines->passed += lines->buffer->str[lines->next] == '\n';
    }
}

void lines_join_indented(line_source *lines, size_t spaces)
{
    for (const char *next; strspn(next = lines->buffer->str + lines->next, " ") >= spaces &&
                           lines->line->len < LIMIT_LINE_BYTES;) {
        size_t length = strcspn(next, "\n");
        g_string_append_len(lines->line, next + spaces - 1, (gssize)(length - spaces + 1));
        lines->next += length + (next[length] == '\n');
        lines->passed++;
    }
}

static const char base64_digits[] =
    "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";

/* A short word such as "Thanks" is base64 only after a line that is as long as wrapped ones are. */
static bool goes_on_with(const GString *line, const char *word, size_t length)
{
    enum { WORD_MOST = 20, WRAPPED_LEAST = 60 };
    size_t before = 0;
    while (before < line->len && strchr(base64_digits, line->str[line->len - 1 - before]) != NULL) {
        before++;
    }
    bool is_word =
        length <= WORD_MOST && 1 + strspn(word + 1, "abcdefghijklmnopqrstuvwxyz") == length;
    return before > 0 && length > 0 && (!is_word || before >= WRAPPED_LEAST);
}

bool lines_join_base64(line_source *lines)
{
    size_t joined = 0;
    for (; lines->line->len < LIMIT_LINE_BYTES; joined++) {
        const char *word = lines->buffer->str + lines->next;
        word += strspn(word, " \t");
        size_t length = strspn(word, base64_digits);
        length += strspn(word + length, "=");
        const char *end = word + length + strspn(word + length, " \t");
        if ((*end != '\n' && *end != '\0') || !goes_on_with(lines->line, word, length)) {
            break;
        }
        g_string_append_len(g_string_append_c(lines->line, ' '), word, (gssize)length);
        lines->next = (size_t)(end - lines->buffer->str) + (*end == '\n');
        lines->passed++;
    }
    return joined > 0;
}
