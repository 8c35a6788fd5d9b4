/* Works out what a pasted text is, and turns it into bytes. */
#ifndef TEXT_PASTE_H
#define TEXT_PASTE_H

#include <glib.h>
#include <uridoa/uridoa.h>

typedef struct {
    uridoa_name owner; /* length 0 if the text named none */
    uridoa_rr rr;      /* its RDATA is all of `bytes` */
    GByteArray *bytes;
} pasted_record;

/* It is one of three things. */
typedef struct {
    GArray *records; /* of pasted_record */
    GByteArray *message;
    const char *dns_uri_text;
    uridoa_dns_uri dns_uri;
    bool guessed; /* the type of the records */
} paste;

/* `type` is 0 if the user gave none. Blanks in `text` are tidied in place, and `found` borrows
 * it. Clear `found` whatever the result. */
bool paste_read(paste *found, GString *text, uint16_t type, uridoa_error *error);

void paste_clear(paste *found);

#endif
