/* The parts of a URI (RFC 3986), an IRI (RFC 3987) or a krb5srv: target. */
#ifndef URIDOA_TARGET_H
#define URIDOA_TARGET_H

#include "uridoa/text.h"

typedef enum {
    URIDOA_TARGET_INVALID,
    URIDOA_TARGET_URI,
    URIDOA_TARGET_IRI, /* maps to a URI, but is none */
    URIDOA_TARGET_KRB5SRV,
    URIDOA_TARGET_DNS,
} uridoa_target_kind;

/* An absent part has an empty range. The parts of an invalid target are a best effort. */
typedef struct {
    uridoa_target_kind kind;
    uridoa_range whole;
    uridoa_range scheme;
    uridoa_range userinfo; /* with its @ */
    uridoa_range host;     /* without brackets */
    uridoa_range port;
    uridoa_range path;
    uridoa_range query;
    uridoa_range fragment;
    uridoa_range flags;     /* krb5srv: only */
    uridoa_range transport; /* krb5srv: only */
    uridoa_range fault;     /* the bytes that make it invalid */
    const char *problem;    /* what is wrong with them */
    bool primary;           /* krb5srv: flag m */
    bool proxied;           /* krb5srv: over kkdcp */
} uridoa_target;

/* Reads `whole` within `bytes` by the generic syntax, whatever its scheme. */
void uridoa_target_parse(uridoa_target *target, const uint8_t *bytes, uridoa_range whole);

/* The URI that an IRI maps to: its host in A-labels, the rest percent-encoded. NULL if none. */
char *uridoa_target_to_uri(const uridoa_target *target, const uint8_t *bytes);

/* The host as a client looks it up: safe text, in lower case and A-labels, without a final dot.
 * NULL if there is no host. */
char *uridoa_target_host(const uridoa_target *target, const uint8_t *bytes);

/* The target itself; or for sip: and sips:, where RFC 3986 sees only a path, its host and port. Its
 * userinfo is then there only if that has a password. */
uridoa_target uridoa_target_endpoint(const uridoa_target *target, const uint8_t *bytes);

/* False if there is no port, or it is no number up to 65535. */
bool uridoa_target_port(const uridoa_target *target, const uint8_t *bytes, uint16_t *port);

/* True for a valid http or https URI with a host and no userinfo: fit to offer as a link. */
bool uridoa_target_is_web_link(const uridoa_target *target, const uint8_t *bytes);

#endif
