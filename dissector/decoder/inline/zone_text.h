/* Zone text as the tool reads it: one entry at a time, with the same lexer as the library's reader.
 */
#ifndef URIDOA_ZONE_TEXT_H
#define URIDOA_ZONE_TEXT_H

#include "uridoa/presentation.h"

/* The length of the entry that begins here, without its line break. Parentheses join lines, but one
 * that is never closed joins nothing, so that it costs one line only. */
size_t zone_entry_length(const char *text, size_t size);

/* How an entry was written. */
typedef struct {
    size_t rdata_offset;
    bool has_ttl;
    bool has_bare_target;   /* without quotes */
    bool has_stray_quotes;  /* around a name, base64 or hex */
    bool has_guessed_owner; /* against its indentation */
} zone_entry;

/* Reads one entry, like uridoa_zone_next(). The reader's type is 0 unless the entry states one.
 * Pasting adds and loses indentation, so with `may_guess` that need not tell if there is an owner.
 */
bool zone_read_entry(uridoa_zone_reader *reader, const char *text, size_t length, bool may_guess,
                     zone_entry *entry, uridoa_error *error);

/* Reads RDATA alone, of the reader's type. Here too a target needs no quotes. */
bool zone_read_rdata(uridoa_zone_reader *reader, const char *text, size_t length,
                     uridoa_error *error);

#endif
