/* Whole records in master-file text. */
#include "rdata.h"
#include "uridoa/registry.h"

#include <string.h>

/* Seconds, or BIND's form with units: 1h30m. */
static bool parse_ttl(const uint8_t *bytes, uridoa_range range, uint32_t *ttl)
{
    static const char units[] = "smhdw";
    static const uint32_t seconds[] = {1, 60, 3600, 86400, 604800};
    uint64_t total = 0;
    for (cursor in = cursor_within(bytes, range); cursor_left(&in) > 0;) {
        uint32_t number = 0;
        if (!scan_number(bytes, scan_until(&in, "smhdwSMHDW"), UINT32_MAX, &number)) {
            return false;
        }
        if (cursor_left(&in) == 0 && total > 0) {
            return false; /* after a number with a unit, each needs one */
        }
        int unit = cursor_left(&in) > 0 ? g_ascii_tolower((char)cursor_u8(&in)) : 's';
        total += (uint64_t)number * seconds[strchr(units, unit) - units];
        if (total > UINT32_MAX) {
            return false;
        }
    }
    *ttl = (uint32_t)total;
    return range.length > 0;
}

/* PowerDNS and Windows have types of their own, with these private numbers. */
static bool parse_type(const lexer *lex, token word, uint16_t *type)
{
    static const struct {
        const char *name;
        uint16_t number;
    } vendors[] = {{"ALIAS", 65401}, {"LUA", 65402}, {"WINS", 65281}, {"WINSR", 65282}};
    for (size_t row = 0; row < G_N_ELEMENTS(vendors); row++) {
        if (scan_equals(lex->in.bytes, word.range, vendors[row].name)) {
            *type = vendors[row].number;
            return true;
        }
    }
    return uridoa_type_parse((const char *)lex->in.bytes + word.range.offset, word.range.length,
                             type);
}

/* Windows puts the age of a dynamic record before its TTL. */
static bool is_age(const char *text, size_t length)
{
    return length > strlen("[AGE:") && g_ascii_strncasecmp(text, "[AGE:", strlen("[AGE:")) == 0 &&
           text[length - 1] == ']';
}

/* Reads the optional TTL and class, in either order, and the type. */
static bool read_preamble(uridoa_zone_reader *reader, lexer *lex)
{
    static const char wanted[] = "expected a TTL, a class or a record type such as URI or DOA";
    bool has_ttl = false;
    bool has_class = false;
    reader->ttl = reader->default_ttl;
    for (token word; lexer_expect(lex, &word, wanted);) {
        const char *text = reader->text + word.range.offset;
        if (word.quoted) {
            return lexer_fail(lex, wanted, word.range.offset - 1);
        }
        if (!has_ttl && parse_ttl(lex->in.bytes, word.range, &reader->ttl)) {
            has_ttl = true;
        } else if (!has_class && uridoa_class_parse(text, word.range.length, &reader->rr_class)) {
            has_class = true;
        } else if (!is_age(text, word.range.length)) {
            if (lex->entry != NULL) {
                lex->entry->has_ttl = has_ttl;
            }
            return parse_type(lex, word, &reader->type) ||
                   lexer_fail(lex, wanted, word.range.offset);
        }
    }
    return false;
}

static bool read_owner_and_preamble(uridoa_zone_reader *reader, lexer *lex)
{
    token word;
    uridoa_name owner;
    if (!lexer_next(lex, &word) || !lexer_name_of(lex, word, &owner) ||
        !read_preamble(reader, lex)) {
        return false;
    }
    reader->owner = owner;
    return true;
}

/* Indentation means that the owner is left out. The other reading is tried where that one fails. */
static bool read_head(uridoa_zone_reader *reader, lexer *lex)
{
    bool indented = g_ascii_isspace(cursor_peek(&lex->in));
    lexer other = *lex;
    size_t start = lex->in.at;
    if (indented ? read_preamble(reader, lex) : read_owner_and_preamble(reader, lex)) {
        return true;
    }
    bool read = indented ? read_owner_and_preamble(reader, &other) : read_preamble(reader, &other);
    if (read || other.error.offset > lex->error.offset) {
        *lex = other;
    }
    if (read && lex->never_guesses) {
        return lexer_fail(
            lex,
            indented ? "in a zone, a line that begins with a blank has no owner; remove the blank"
                     : "in a zone, a line without an owner must begin with a blank",
            start);
    }
    if (lex->entry != NULL) {
        lex->entry->has_guessed_owner = true;
    }
    return read;
}

static bool read_directive(uridoa_zone_reader *reader, lexer *lex)
{
    static const char wanted_ttl[] = "expected a TTL";
    token word;
    if (lexer_accept(lex, "$ORIGIN")) {
        if (lexer_expect(lex, &word, "expected a domain name")) {
            lexer_name_of(lex, word, &reader->origin);
        }
        return true;
    }
    if (lexer_accept(lex, "$TTL")) {
        if (lexer_expect(lex, &word, wanted_ttl) &&
            !parse_ttl(lex->in.bytes, word.range, &reader->default_ttl)) {
            lexer_fail(lex, wanted_ttl, word.range.offset);
        }
        return true;
    }
    return false;
}

/* Reads one line, with its continuations. True if it held a record of ours. */
static bool read_line(uridoa_zone_reader *reader, lexer *lex)
{
    token word;
    lexer ahead = *lex;
    bool ours = false;
    if (!lexer_next(&ahead, &word)) {
        *lex = ahead;
    } else if (!read_directive(reader, lex) && read_head(reader, lex)) {
        if (lex->entry != NULL) {
            lex->entry->rdata_offset = lex->in.at;
        }
        ours = rdata_type_of(reader->type) != NULL;
        if (ours) {
            rdata_read(lex, reader->type);
        }
        while (!ours && lexer_next(lex, &word)) {
        }
    }
    return lexer_end_record(lex) && ours;
}

void uridoa_zone_open(uridoa_zone_reader *reader, const char *text, size_t length)
{
    memset(reader, 0, offsetof(uridoa_zone_reader, rdata));
    reader->text = text;
    reader->length = length;
    reader->origin.length = 1;
    reader->rr_class = URIDOA_CLASS_IN;
}

static lexer lexer_for(uridoa_zone_reader *reader, const char *text, size_t offset, size_t length)
{
    return (lexer){.in = cursor_within((const uint8_t *)text, range_between(offset, length)),
                   .origin = &reader->origin,
                   .rdata = reader->rdata};
}

static bool read_next(uridoa_zone_reader *reader, bool may_guess, zone_entry *entry,
                      uridoa_error *error)
{
    lexer lex = lexer_for(reader, reader->text, reader->offset, reader->length);
    lex.entry = entry;
    lex.never_guesses = !may_guess;
    bool found = false;
    while (!found && cursor_left(&lex.in) > 0 && lex.error.message == NULL) {
        found = read_line(reader, &lex);
    }
    reader->offset = lex.in.at;
    reader->rdata_length = (uint16_t)lex.rdata_length;
    *error = lex.error;
    return found;
}

bool uridoa_zone_next(uridoa_zone_reader *reader, uridoa_error *error)
{
    return read_next(reader, true, NULL, error);
}

bool zone_read_entry(uridoa_zone_reader *reader, const char *text, size_t length, bool may_guess,
                     zone_entry *entry, uridoa_error *error)
{
    *entry = (zone_entry){0};
    reader->text = text;
    reader->length = length;
    reader->offset = 0;
    reader->type = 0;
    return read_next(reader, may_guess, entry, error);
}

bool zone_read_rdata(uridoa_zone_reader *reader, const char *text, size_t length,
                     uridoa_error *error)
{
    lexer lex = lexer_for(reader, text, 0, length);
    lex.origin = NULL;
    lex.entry = &(zone_entry){0};
    lex.single_record = true;
    rdata_read(&lex, reader->type);
    bool read = lexer_end_record(&lex);
    reader->rdata_length = (uint16_t)lex.rdata_length;
    *error = lex.error;
    return read;
}

size_t zone_entry_length(const char *text, size_t size)
{
    /* Deeper than this, parentheses were left open. So no text is searched more often than this. */
    enum { NESTED_MOST = 4 };
    const char *line_break = memchr(text, '\n', size);
    size_t line = line_break != NULL ? (size_t)(line_break - text) : size;
    if (memchr(text, '(', line) == NULL && (line == 0 || text[line - 1] != '\\')) {
        return line;
    }
    lexer lex = {.in = cursor_over((const uint8_t *)text, size)};
    for (token word; lex.parentheses <= NESTED_MOST;) {
        size_t before = lex.in.at;
        if (!lexer_next(&lex, &word) && lex.error.message == NULL) {
            break;
        }
        /* A mistake is for the reader of the entry to report. */
        lex.error.message = NULL;
        cursor_skip(&lex.in, lex.in.at == before);
    }
    return lex.parentheses == 0 ? lex.in.at : line;
}
