/* The shape that uri.c, doa.c and naptr.c share. */
#ifndef URIDOA_RDATA_H
#define URIDOA_RDATA_H

#include "field_writer.h"
#include "lexer.h"

typedef struct {
    void (*decode)(uridoa_record *record, cursor rdata); /* and judge */
    void (*format)(const uridoa_record *record, GString *out);
    void (*parse)(lexer *lex);
    void (*describe)(field_writer *out, const uridoa_record *record);
} rdata_type;

extern const rdata_type uri_type;
extern const rdata_type doa_type;
extern const rdata_type naptr_type;

/* NULL for any other type. */
const rdata_type *rdata_type_of(uint16_t type);

/* Reads the RDATA of one of the three, in its own or the generic form. */
void rdata_read(lexer *lex, uint16_t type);

/* Reports what is wrong with a URI record that has been taken apart. */
void uri_judge(uridoa_record *record);

/* False if inline data lacks the signature that its media type always begins with. */
bool object_fits_media_type(const uridoa_record *record);

void record_report(uridoa_record *record, uridoa_finding finding, uridoa_range culprit);
void record_suspect(uridoa_record *record, uridoa_finding finding, uridoa_range culprit);
void record_clear_findings(uridoa_record *record);

/* True if the RDATA is a readable NAPTR record's, with flag D. */
bool naptr_has_flag_d(const uint8_t *bytes, uridoa_range rdata);

/* True for "type/subtype" with optional parameters; `essence` is then the part before them. */
bool media_type_parse(const uint8_t *bytes, uridoa_range media_type, uridoa_range *essence);

/* draft-durand-doa-over-dns-03, section 7. */
enum {
    DOA_TYPE_EMAIL = 1,
    DOA_TYPE_WEBSITE = 2,
    DOA_TYPE_TELEPHONE = 3,
    DOA_TYPE_PUBLIC_KEY = 100,
    DOA_TYPE_FIRST_PRIVATE = 100000,
    DOA_LOCATION_FIRST_PRIVATE = 200,
};

#endif
