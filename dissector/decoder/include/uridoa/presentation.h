/* Records to and from master-file text (RFC 1035, section 5.1; RFC 3597). */
#ifndef URIDOA_PRESENTATION_H
#define URIDOA_PRESENTATION_H

#include "uridoa/record.h"

enum { URIDOA_RDATA_MAX = 65535 };

/* The RDATA as `dig +nosplit` prints it; "\# LENGTH HEX" if it is not readable. */
char *uridoa_record_format(const uridoa_record *record);

/* Reads the RDATA of a URI, DOA or NAPTR record, in its own form or as "\# LENGTH HEX". */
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

void uridoa_zone_open(uridoa_zone_reader *reader, const char *text, size_t length);

/* Reads on to the next URI, DOA or NAPTR record. False at the end, where `error->message` is
 * NULL, and at a mistake. */
bool uridoa_zone_next(uridoa_zone_reader *reader, uridoa_error *error);

#endif
