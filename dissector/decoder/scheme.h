/* What is known of URI schemes. Each function ignores case. */
#ifndef URIDOA_SCHEME_H
#define URIDOA_SCHEME_H

#include "scan.h"

bool scheme_is_well_known(const uint8_t *bytes, uridoa_range scheme);

/* True if it is not in use, and one letter added, dropped, changed or swapped makes it well known.
 */
bool scheme_is_typo(const uint8_t *bytes, uridoa_range scheme);

bool scheme_needs_host(const uint8_t *bytes, uridoa_range scheme);
bool scheme_is_unsafe(const uint8_t *bytes, uridoa_range scheme);

/* True if two slashes must follow the scheme, although the host may be left out (RFC 4516). */
bool scheme_needs_slashes(const uint8_t *bytes, uridoa_range scheme);

/* True if a host follows the scheme without slashes (RFC 3261 and RFC 5456). */
bool scheme_has_bare_host(const uint8_t *bytes, uridoa_range scheme);

#endif
