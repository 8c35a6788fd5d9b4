/* The parts of a name at which a client looks for URI or SRV records, such as
 * _kerberos._tcp.paris._sites.example.com. */
#ifndef DISCOVERY_PROTOCOLS_SERVICE_NAME_H
#define DISCOVERY_PROTOCOLS_SERVICE_NAME_H

#include "base/address.h"

#include <uridoa/name.h>

enum { OVER_UDP = 1 << TRANSPORT_UDP, OVER_TCP = 1 << TRANSPORT_TCP };

typedef enum { SERVICE_OTHER, SERVICE_KDC, SERVICE_KPASSWD, SERVICE_KADMIN } service_kind;

/* It borrows the text that it was parsed from. */
typedef struct {
    const char *text;    /* in lower case, with a final dot */
    const char *realm;   /* what follows the service, the transport and any site */
    service_kind kind;   /* by the first label */
    uint16_t label_size; /* of the first label */
    uint8_t transports;  /* OVER_UDP, OVER_TCP, or 0 if the name states none */
    bool has_site;
} service_name;

service_kind service_name_kind(const char *text);
service_name service_name_parse(const char *text);

/* True if a client that looks for `sought` would ask for the SRV records at `asked`. Sets
 * `for_primary` if those would name the primary KDC alone. */
bool service_name_has_srv_at(const service_name *sought, const service_name *asked,
                             bool *for_primary);

/* MIT's client asks under a site's name first, and then without it. Without a password server, it
 * takes the administrative server. */
static inline bool service_name_may_fall_back(const service_name *sought)
{
    return sought->has_site || sought->kind == SERVICE_KPASSWD;
}
bool service_name_falls_back_to(const service_name *sought, const service_name *next);

/* These two work on the wire form, for lookups that are not parsed because nothing follows them.
 * The second gives the _kpasswd name from which a client may have come to a _kerberos-adm name. */
bool wire_name_has_site(const uridoa_name *name);
bool wire_name_before_kadmin(const uridoa_name *asked, uridoa_name *before);

#endif
