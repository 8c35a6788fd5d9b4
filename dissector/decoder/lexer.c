#include "lexer.h"

#include <string.h>

static bool failed(const lexer *lex)
{
    return lex->error.message != NULL;
}

bool lexer_fail(lexer *lex, const char *message, size_t offset)
{
    if (!failed(lex)) {
        scan_fail(&lex->error, message, offset);
    }
    return false;
}

/* Moves past blanks, comments and parentheses. False at the end of the record. */
static bool skip_to_word(lexer *lex)
{
    cursor *in = &lex->in;
    while (cursor_left(in) > 0 && !failed(lex)) {
        uint8_t byte = cursor_peek(in);
        if (byte == ';') {
            scan_until(in, "\n");
            continue;
        }
        if (byte == '\n' && lex->parentheses == 0 && !lex->single_record) {
            return false;
        }
        if (byte == '(') {
            lex->parentheses++;
            lex->opened_at = in->at;
        } else if (byte == ')' && lex->parentheses == 0) {
            return lexer_fail(lex, "this ) closes nothing", in->at);
        } else if (byte == ')') {
            lex->parentheses--;
        } else if (!g_ascii_isspace(byte)) {
            return true;
        }
        cursor_skip(in, 1);
    }
    return false;
}

bool lexer_next(lexer *lex, token *word)
{
    if (!skip_to_word(lex)) {
        return false;
    }
    cursor *in = &lex->in;
    word->quoted = scan_accept(in, "\"");
    size_t start = in->at;
    const char *stops = word->quoted ? "\"\n" : " \t\r\n\f();\"";
    while (cursor_left(in) > 0 && !scan_is_one_of(cursor_peek(in), stops)) {
        if (cursor_u8(in) == '\\' && cursor_left(in) > 0) {
            cursor_skip(in, 1);
        }
    }
    word->range = range_between(start, in->at);
    return !word->quoted || scan_accept(in, "\"") ||
           lexer_fail(lex, "this quote is not closed on its line", start - 1);
}

bool lexer_expect(lexer *lex, token *word, const char *wanted)
{
    return lexer_next(lex, word) || lexer_fail(lex, wanted, lex->in.at);
}

bool lexer_accept(lexer *lex, const char *text)
{
    lexer ahead = *lex;
    token word;
    if (!lexer_next(&ahead, &word) || word.quoted ||
        !scan_equals(lex->in.bytes, word.range, text)) {
        return false;
    }
    *lex = ahead;
    return true;
}

bool lexer_end_record(lexer *lex)
{
    if (skip_to_word(lex)) {
        return lexer_fail(lex, "the record should end here", lex->in.at);
    }
    if (lex->parentheses > 0) {
        return lexer_fail(lex, "this ( is never closed", lex->opened_at);
    }
    scan_accept(&lex->in, "\n");
    return !failed(lex);
}

bool lexer_name_of(lexer *lex, token word, uridoa_name *name)
{
    uridoa_error error;
    size_t length = scan_equals(lex->in.bytes, word.range, "@") ? 0 : word.range.length;
    return uridoa_name_parse(name, (const char *)lex->in.bytes + word.range.offset, length,
                             lex->origin, &error) ||
           lexer_fail(lex, error.message, word.range.offset + error.offset);
}

static void put(lexer *lex, const uint8_t *bytes, size_t length)
{
    if (length > URIDOA_RDATA_MAX - lex->rdata_length) {
        lexer_fail(lex, "the RDATA is longer than 65535 bytes", lex->in.at);
    } else {
        memcpy(lex->rdata + lex->rdata_length, bytes, length);
        lex->rdata_length += length;
    }
}

static bool read_number(lexer *lex, uint32_t max, const char *wanted, uint32_t *value)
{
    token word;
    return lexer_expect(lex, &word, wanted) &&
           ((!word.quoted && scan_number(lex->in.bytes, word.range, max, value)) ||
            lexer_fail(lex, wanted, word.range.offset - word.quoted));
}

void lexer_put_number(lexer *lex, size_t size, const char *wanted)
{
    uint32_t value = 0;
    if (read_number(lex, UINT32_MAX >> (32 - 8 * size), wanted, &value)) {
        value = GUINT32_TO_BE(value);
        put(lex, (const uint8_t *)&value + sizeof value - size, size);
    }
}

static void put_unescaped(lexer *lex, token word)
{
    for (cursor in = cursor_within(lex->in.bytes, word.range);
         cursor_left(&in) > 0 && !failed(lex);) {
        uint8_t byte = 0;
        if (scan_escaped_byte(&in, &byte, &lex->error)) {
            put(lex, &byte, 1);
        }
    }
}

/* Net::DNS leaves the quotes out, and a shell takes them. The text then runs to the next blank. */
void lexer_put_text(lexer *lex, const char *wanted)
{
    token word = {0};
    if (lex->entry != NULL && skip_to_word(lex) && g_ascii_isalpha(cursor_peek(&lex->in))) {
        lex->entry->has_bare_target = true;
        word.range = scan_until(&lex->in, " \t\r\n\"");
    } else if (lexer_expect(lex, &word, wanted) && !word.quoted) {
        lexer_fail(lex, wanted, word.range.offset);
    }
    put_unescaped(lex, word);
}

void lexer_put_string(lexer *lex, const char *wanted)
{
    token word;
    if (!lexer_expect(lex, &word, wanted)) {
        return;
    }
    size_t head = lex->rdata_length;
    put(lex, (const uint8_t[]){0}, 1);
    put_unescaped(lex, word);
    size_t length = lex->rdata_length - head - 1;
    if (length > UINT8_MAX) {
        lexer_fail(lex, "this string is longer than 255 bytes", word.range.offset);
    } else {
        lex->rdata[head] = (uint8_t)length;
    }
}

static void note_quotes(const lexer *lex, token word)
{
    if (lex->entry != NULL) {
        lex->entry->has_stray_quotes |= word.quoted;
    }
}

void lexer_put_name(lexer *lex, const char *wanted)
{
    token word;
    uridoa_name name;
    if (lexer_expect(lex, &word, wanted) && lexer_name_of(lex, word, &name)) {
        note_quotes(lex, word);
        put(lex, name.wire, name.length);
    }
}

/* Joins the remaining words, which may hold only `alphabet`. */
static GString *join_words(lexer *lex, const char *alphabet, const char *wanted)
{
    GString *joined = g_string_new(NULL);
    for (token word; lexer_next(lex, &word);) {
        note_quotes(lex, word);
        for (size_t at = word.range.offset; at < range_end(word.range); at++) {
            if (!scan_is_one_of(lex->in.bytes[at], alphabet)) {
                lexer_fail(lex, wanted, at);
            }
            g_string_append_c(joined, (char)lex->in.bytes[at]);
        }
    }
    return joined;
}

void lexer_put_base64(lexer *lex, const char *wanted)
{
    skip_to_word(lex);
    size_t start = lex->in.at;
    g_autoptr(GString) text =
        join_words(lex, G_CSET_A_2_Z G_CSET_a_2_z G_CSET_DIGITS "+/=", wanted);
    if (failed(lex) || text->len == 0) {
        lexer_fail(lex, wanted, start);
        return;
    }
    /* GLib decodes anything, so the text is valid only if encoding gives it back. */
    gsize length = 0;
    g_autofree uint8_t *data = g_base64_decode(text->str, &length);
    g_autofree char *again = g_base64_encode(data, length);
    if (strcmp(again, text->str) != 0) {
        lexer_fail(lex, "this base64 is cut off or wrongly padded", start);
    }
    put(lex, data, length);
}

void lexer_put_generic(lexer *lex)
{
    uint32_t length = 0;
    skip_to_word(lex);
    size_t start = lex->in.at;
    read_number(lex, URIDOA_RDATA_MAX, "expected the RDATA's length, 0 to 65535", &length);
    g_autoptr(GString) hex = join_words(lex, G_CSET_DIGITS "abcdefABCDEF", "expected a hex digit");
    if (hex->len != 2 * (size_t)length) {
        lexer_fail(lex, "this length is not the number of bytes that follow", start);
    }
    for (size_t at = 0; at < hex->len && !failed(lex); at += 2) {
        uint8_t byte = (uint8_t)(g_ascii_xdigit_value(hex->str[at]) << 4 |
                                 g_ascii_xdigit_value(hex->str[at + 1]));
        put(lex, &byte, 1);
    }
}
