/* What a request to a KDC says in the clear (RFC 4120, section 5.4.1). */
#ifndef DISCOVERY_PROTOCOLS_KERBEROS_REQUEST_H
#define DISCOVERY_PROTOCOLS_KERBEROS_REQUEST_H

#include "packet/event.h"

#include <glib.h>

/* All zeros stand for a request that has not been read. The names are safe text. */
typedef struct {
    GBytes *bytes;   /* without the length that precedes them over TCP */
    char *principal; /* the user of an AS request, or the service of a TGS request; may be NULL */
    bool is_for_service; /* a TGS request */
} kerberos_request;

/* Leaves `request` alone unless the packet holds a request as far as its nonce. */
void kerberos_request_read(kerberos_request *request, const packet_event *sent);
void kerberos_request_clear(kerberos_request *request);

/* The realm of a principal as a domain name, in lower case and with a final dot. NULL if the
 * principal is NULL, or was too long to keep its realm. The caller frees it. */
char *kerberos_principal_domain(const char *principal);

typedef enum {
    REQUEST_UNREADABLE, /* one of the two */
    REQUEST_SAME,       /* the same nonce and bytes, which a client sends until a KDC replies */
    REQUEST_OTHER,
} request_match;

request_match kerberos_request_match(const kerberos_request *known, const packet_event *sent);

#endif
