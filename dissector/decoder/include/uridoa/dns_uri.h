/* dns: URIs, which name a record set (RFC 4501). */
#ifndef URIDOA_DNS_URI_H
#define URIDOA_DNS_URI_H

#include "uridoa/name.h"

URIDOA_BEGIN_DECLS

/* Ranges count from the start of the URI; that of an absent part is empty. */
typedef struct {
    uridoa_name name;
    uint16_t rr_class; /* IN by default */
    uint16_t type;     /* A by default */
    uridoa_range host; /* without brackets */
    uridoa_range port;
    uridoa_range name_range;
    uridoa_range class_range;
    uridoa_range type_range;
    uridoa_range unknown_element; /* the first that is neither CLASS nor TYPE */
} uridoa_dns_uri;

/* Reads the dns: URI in the `length` bytes of `text` into `uri`. Returns false, and fills `error`,
 * if it breaks RFC 4501. */
bool uridoa_dns_uri_parse(uridoa_dns_uri *uri, const char *text, size_t length,
                          uridoa_error *error);

/* Returns the dns: URI of the set with this `name`, `rr_class` and `type`. `authority` is
 * "host[:port]", or NULL for none. The default class and type are left out. */
char *uridoa_dns_uri_format(const char *authority, const uridoa_name *name, uint16_t rr_class,
                            uint16_t type);

URIDOA_END_DECLS

#endif
