/* A record as a list of labelled fields. The plugin's tree, `uridoa decode` and the keys of
 * `uridoa records` are all drawn from it. */
#ifndef URIDOA_FIELD_H
#define URIDOA_FIELD_H

#include "uridoa/rrset.h"

URIDOA_BEGIN_DECLS

/* The numbers are part of the ABI: a new field goes last. */
typedef enum {
    URIDOA_FIELD_OWNER,
    URIDOA_FIELD_RDATA,
    URIDOA_FIELD_DNS_URI,
    URIDOA_FIELD_SERVICE,
    URIDOA_FIELD_BASE_DOMAIN,
    URIDOA_FIELD_PRIORITY,
    URIDOA_FIELD_WEIGHT,
    URIDOA_FIELD_TARGET,
    URIDOA_FIELD_SCHEME,
    URIDOA_FIELD_USERINFO,
    URIDOA_FIELD_HOST,
    URIDOA_FIELD_PORT,
    URIDOA_FIELD_PATH,
    URIDOA_FIELD_QUERY,
    URIDOA_FIELD_FRAGMENT,
    URIDOA_FIELD_URI_FORM,
    URIDOA_FIELD_KRB5_FLAGS,
    URIDOA_FIELD_KRB5_PRIMARY,
    URIDOA_FIELD_KRB5_TRANSPORT,
    URIDOA_FIELD_DNS_NAME,
    URIDOA_FIELD_DNS_CLASS,
    URIDOA_FIELD_DNS_TYPE,
    URIDOA_FIELD_MEANT_PRIORITY,
    URIDOA_FIELD_MEANT_WEIGHT,
    URIDOA_FIELD_MEANT_TARGET,
    URIDOA_FIELD_RANK,
    URIDOA_FIELD_PROBABILITY,
    URIDOA_FIELD_ENTERPRISE,
    URIDOA_FIELD_DOA_TYPE,
    URIDOA_FIELD_LOCATION,
    URIDOA_FIELD_MEDIA_LENGTH,
    URIDOA_FIELD_MEDIA_TYPE,
    URIDOA_FIELD_DATA,
    URIDOA_FIELD_DATA_TEXT,
    URIDOA_FIELD_DATA_URI,
    URIDOA_FIELD_HANDLE,
    URIDOA_FIELD_HANDLE_PREFIX,
    URIDOA_FIELD_HANDLE_SUFFIX,
    URIDOA_FIELD_ORDER,
    URIDOA_FIELD_PREFERENCE,
    URIDOA_FIELD_NAPTR_FLAGS,
    URIDOA_FIELD_NAPTR_SERVICES,
    URIDOA_FIELD_REGEXP,
    URIDOA_FIELD_REPLACEMENT,
    URIDOA_FIELD_NEXT,
    URIDOA_FIELD_COUNT,
} uridoa_field_id;

typedef enum {
    URIDOA_VALUE_TEXT,
    URIDOA_VALUE_NUMBER,
    URIDOA_VALUE_BOOLEAN,
    URIDOA_VALUE_FRACTION,
    URIDOA_VALUE_BYTES, /* those of the field's range */
} uridoa_value_kind;

typedef struct {
    const char *filter; /* in Wireshark */
    const char *key;    /* in JSON */
    const char *label;
    uridoa_value_kind kind;
    const char *explanation;
} uridoa_field_info;

/* Returns the names and the explanation of the field `id`, or NULL if this version does not know
 * it. */
const uridoa_field_info *uridoa_field_describe(uridoa_field_id id);

/* Its pointers are valid during the visit only. */
typedef struct {
    uridoa_field_id id;
    uridoa_range range;
    bool part;           /* true for a subfield of the latest field that had this false */
    bool derived;        /* worked out from the range, not spelled in it */
    bool link;           /* the text is fit to open in a browser */
    const char *text;    /* safe to show: see uridoa_text_escape() */
    const char *meaning; /* of this value, or NULL */
    uint32_t number;     /* also a boolean */
    double fraction;
} uridoa_field;

typedef void uridoa_field_visitor(const uridoa_field *field, void *context);

/* Calls `visit` with `context` for each field of `record`: those of the RDATA in wire order, and
 * then the derived ones. `choice` adds the rank and the probability, and may be NULL. */
void uridoa_record_fields(const uridoa_record *record, const uridoa_choice *choice,
                          uridoa_field_visitor *visit, void *context);

/* Calls `visit` with `context` for the service and the dns: URI of a URI or DOA `question`, which
 * asks for `name`. */
void uridoa_question_fields(const uridoa_rr *question, const uridoa_name *name,
                            uridoa_field_visitor *visit, void *context);

URIDOA_END_DECLS

#endif
