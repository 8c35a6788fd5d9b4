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
    size_t bare_target_offset; /* of a URI record's target that has no quotes; else 0 */
} zone_entry;

/* Reads one entry, like uridoa_zone_next(). The reader's type is 0 unless the entry states one. */
bool zone_read_entry(uridoa_zone_reader *reader, const char *text, size_t length, zone_entry *entry,
                     uridoa_error *error);

/* Reads RDATA alone, of the reader's type. Here too a target needs no quotes. */
bool zone_read_rdata(uridoa_zone_reader *reader, const char *text, size_t length,
                     uridoa_error *error);

#endif
