/* Records to and from master-file text (RFC 1035, section 5.1; RFC 3597). */
#ifndef URIDOA_PRESENTATION_H
#define URIDOA_PRESENTATION_H

#include "uridoa/record.h"

URIDOA_BEGIN_DECLS

enum { URIDOA_RDATA_MAX = 65535 };

/* Returns the RDATA of `record` as dig +nosplit prints it, or as "\# LENGTH HEX" if it is not
 * readable. */
char *uridoa_record_format(const uridoa_record *record);

/* Reads the `length` bytes of `text` as the RDATA of a URI, DOA or NAPTR record, as `type` says.
 * The text is in the type's own form, or "\# LENGTH HEX". Fills `rdata` and `rdata_length`; or
 * returns false and fills `error`. */
bool uridoa_rdata_parse(uint16_t type, const char *text, size_t length,
                        uint8_t rdata[URIDOA_RDATA_MAX], uint16_t *rdata_length,
                        uridoa_error *error);

/* Reads zone-file or dig lines: comments, parentheses, $ORIGIN and $TTL included. */
typedef struct {
    const char *text;
    size_t length;
    size_t offset;
    uridoa_name origin;
    uint32_t default_ttl;
    /* The record read last. */
    uridoa_name owner; /* length 0 if no line has named one */
    uint32_t ttl;
    uint16_t rr_class;
    uint16_t type;
    uint16_t rdata_length;
    uint8_t rdata[URIDOA_RDATA_MAX];
} uridoa_zone_reader;

/* Prepares `reader` for the `length` bytes of `text`, which must outlive it. */
void uridoa_zone_open(uridoa_zone_reader *reader, const char *text, size_t length);

/* Moves `reader` on to the next URI, DOA or NAPTR record. Returns false at a mistake, which `error`
 * describes; and at the end, where the error's message is NULL. */
bool uridoa_zone_next(uridoa_zone_reader *reader, uridoa_error *error);

URIDOA_END_DECLS

#endif
