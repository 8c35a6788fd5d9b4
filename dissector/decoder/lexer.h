/* The words of master-file text (RFC 1035, section 5.1), and the RDATA that they turn into. */
#ifndef URIDOA_LEXER_H
#define URIDOA_LEXER_H

#include "scan.h"
#include "zone_text.h"

/* The first error sticks, and every later call does nothing, so a parser reads all its fields
 * and checks once. Each `wanted` is the message for a missing or wrong word. */
typedef struct {
    cursor in;
    unsigned parentheses; /* that are open */
    size_t opened_at;
    bool single_record; /* a line break ends nothing, even outside parentheses */
    bool never_guesses; /* whether a line has an owner */
    zone_entry *entry;  /* or NULL; only with one may a target lack its quotes */
    const uridoa_name *origin;
    uint8_t *rdata; /* room for URIDOA_RDATA_MAX bytes */
    size_t rdata_length;
    uridoa_error error;
} lexer;

typedef struct {
    uridoa_range range; /* without quotes */
    bool quoted;
} token;

bool lexer_fail(lexer *lex, const char *message, size_t offset);

/* False at the end of the record, which is left unread, and after an error. */
bool lexer_next(lexer *lex, token *word);

/* The same, but the word must be there. */
bool lexer_expect(lexer *lex, token *word, const char *wanted);

/* Moves past the next word if it is `text`, unquoted. */
bool lexer_accept(lexer *lex, const char *text);

/* Moves past the end of the record, which must come next. */
bool lexer_end_record(lexer *lex);

bool lexer_name_of(lexer *lex, token word, uridoa_name *name);

/* Each of these reads a field and appends it to the RDATA. */
void lexer_put_number(lexer *lex, size_t size, const char *wanted);
void lexer_put_text(lexer *lex, const char *wanted);   /* to the end of the RDATA, in quotes */
void lexer_put_string(lexer *lex, const char *wanted); /* a <character-string> */
void lexer_put_name(lexer *lex, const char *wanted);
void lexer_put_base64(lexer *lex, const char *wanted); /* all remaining words */
void lexer_put_generic(lexer *lex);                    /* what follows \# (RFC 3597) */

#endif
