/* How a record type hands its fields to a visitor. */
#ifndef URIDOA_FIELD_WRITER_H
#define URIDOA_FIELD_WRITER_H

#include "uridoa/field.h"

typedef struct {
    const uint8_t *bytes;
    uridoa_field_visitor *visit;
    void *context;
    bool part; /* the fields now written are parts of the one before */
} field_writer;

/* A text field without `text` gets the bytes of its range. */
void field_put(field_writer *out, uridoa_field field);

/* These two write nothing for an empty range. */
void field_put_number(field_writer *out, uridoa_field_id id, uridoa_range range, uint32_t number,
                      const char *meaning);
void field_put_text(field_writer *out, uridoa_field_id id, uridoa_range range);

void field_put_derived(field_writer *out, uridoa_field_id id, uridoa_range range, const char *text);
void field_put_name(field_writer *out, uridoa_field_id id, uridoa_range range,
                    const uridoa_name *name);

/* The service and base domain of a URI entry, and the dns: URI of any. */
void field_put_address(field_writer *out, const uridoa_rr *rr, const uridoa_name *owner);

#endif
