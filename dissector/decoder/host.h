/* The host of a target, as a client would take it. */
#ifndef URIDOA_HOST_H
#define URIDOA_HOST_H

#include "uridoa/record.h"

/* True for letters, digits, hyphens and underscores in labels, of which the last is no number. */
bool host_is_name(const uint8_t *bytes, uridoa_range host);

/* True for an address, or for a name that a client could look up. */
bool host_is_usable(const uint8_t *bytes, uridoa_range host);

/* True for localhost, and for a loopback or unspecified address. */
bool host_is_local(const uint8_t *bytes, uridoa_range host);

/* True if the target has a host outside `base`. The labels that FreeIPA's locations and MIT's
 * sites put before a domain are no part of it. */
bool host_leaves_domain(const uridoa_target *target, const uint8_t *bytes, const uridoa_name *base);

#endif
