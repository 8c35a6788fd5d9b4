/* What is found in a text: a record, or a whole message. */
#ifndef TEXT_FILES_TEXT_ITEM_H
#define TEXT_FILES_TEXT_ITEM_H

#include "base/record_types.h"

#include <glib.h>
#include <uridoa/uridoa.h>

/* It is good until the next is read. */
typedef struct {
    const char *file; /* as it was named */
    uint64_t line;
    const uint8_t *bytes; /* the RDATA, or the message */
    size_t size;
    bool is_message;

    uridoa_name owner; /* length 0 if the text named none */
    uridoa_rr rr;      /* its RDATA is all of the bytes */
    bool guessed;      /* its type */
    uint16_t faults;   /* a bit for each zone_fault */
    uint32_t zone;     /* counts the zones of its text from 1; 0 outside any */

    size_t length; /* of a message on the wire */
    bool mdns;
} text_item;

typedef struct {
    uint16_t type;                /* that the user named, or 0 */
    const uridoa_name *origin;    /* for a text that names none; or NULL */
    char *const *include_folders; /* that $INCLUDE may reach, besides the zone's own; or NULL */
    bool with_dnssec;  /* also give keys and signatures, and a zone between SOA records */
    bool with_aliases; /* also give CNAME records */
    bool is_key_file;  /* so that it may be BIND's configuration */
} text_options;

/* The size of a response with only its question, and what a record adds to that. */
static inline size_t response_base_size(size_t owner_size)
{
    return URIDOA_HEADER_SIZE + owner_size + 4;
}

static inline size_t response_record_size(size_t rdata_size)
{
    return 12 + rdata_size; /* its owner is a pointer to the question */
}

/* The first type as which the RDATA is plausible, or 0. */
uint16_t text_guess_type(const uint8_t *rdata, size_t length);

#endif
