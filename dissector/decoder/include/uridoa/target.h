/* The parts of a URI (RFC 3986), an IRI (RFC 3987) or a krb5srv: target. */
#ifndef URIDOA_TARGET_H
#define URIDOA_TARGET_H

#include "uridoa/text.h"

URIDOA_BEGIN_DECLS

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

/* Reads the range `whole` of `bytes` into `target`, by the generic syntax of URIs, whatever its
 * scheme. */
void uridoa_target_parse(uridoa_target *target, const uint8_t *bytes, uridoa_range whole);

/* Returns the URI that the IRI `target` in `bytes` maps to, with its host in A-labels and the rest
 * percent-encoded; or NULL if there is none. */
char *uridoa_target_to_uri(const uridoa_target *target, const uint8_t *bytes);

/* Returns the host of `target` in `bytes` as a client looks it up: safe text, in lower case and
 * A-labels, without a final dot. Returns NULL if there is no host. */
char *uridoa_target_host(const uridoa_target *target, const uint8_t *bytes);

/* Returns `target` itself; or for sip: and sips:, where RFC 3986 sees only a path, the host and
 * port that it has in `bytes`. The userinfo is then present only if it has a password. */
uridoa_target uridoa_target_endpoint(const uridoa_target *target, const uint8_t *bytes);

/* Sets `port` to that of `target` in `bytes`. Returns false if there is none, or if it is no number
 * up to 65535. */
bool uridoa_target_port(const uridoa_target *target, const uint8_t *bytes, uint16_t *port);

/* Returns true if `target` in `bytes` is a valid http or https URI with a host and no userinfo, and
 * so is fit to offer as a link. */
bool uridoa_target_is_web_link(const uridoa_target *target, const uint8_t *bytes);

URIDOA_END_DECLS

#endif
