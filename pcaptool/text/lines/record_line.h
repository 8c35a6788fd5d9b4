/* One line as a record: in zone-file form, or RDATA alone. */
#ifndef TEXT_LINES_RECORD_LINE_H
#define TEXT_LINES_RECORD_LINE_H

#include "text/files/text_item.h"
#include "zone_text.h"

typedef enum {
    LINE_EMPTY,  /* blank, a comment, $ORIGIN or $TTL */
    LINE_OTHER,  /* a record of a type that is not wanted; the reader has its type */
    LINE_RECORD, /* the reader has it */
    LINE_BROKEN, /* one of our types, with a mistake */
    LINE_FOREIGN,
} line_kind;

typedef struct {
    bool with_dnssec;
    bool with_aliases;
    bool may_guess; /* whether the line has an owner */
} line_rules;

/* The reader keeps the origin, TTL and owner from line to line. */
line_kind record_line_read(uridoa_zone_reader *reader, const GString *line, line_rules rules,
                           zone_entry *entry, uridoa_error *error);

/* For a line that has been read as an SOA record. What it lacks is 0. */
void record_line_read_soa(const GString *line, const zone_entry *entry, uint32_t *serial,
                          uint32_t *minimum);

/* Gives LINE_RECORD or LINE_BROKEN. `type` is 0 to guess it. */
line_kind record_line_read_rdata(uridoa_zone_reader *reader, const GString *line, uint16_t type,
                                 bool *guessed, uridoa_error *error);

#endif
