/* RRSIG records (RFC 4034, section 3), as far as they can be judged without a key. */
#ifndef URIDOA_SIGNATURE_H
#define URIDOA_SIGNATURE_H

#include "uridoa/finding.h"
#include "uridoa/name.h"

URIDOA_BEGIN_DECLS

typedef struct {
    uint16_t type_covered;
    uint8_t algorithm;
    uint8_t labels;
    uint32_t expiration;
    uint32_t inception;
    uint16_t key_tag;
    uridoa_name signer; /* in lower case */
} uridoa_signature;

/* Fills `signature` from the range `rdata` of `bytes`. Returns false if a field is missing. */
bool uridoa_signature_read(uridoa_signature *signature, const uint8_t *bytes, uridoa_range rdata);

/* Returns dnssec-expired, dnssec-not-yet-valid or neither for `signature`, at `seconds` since 1970.
 * A time before 2000 is that of a clock which was never set, and gives neither. */
uridoa_findings uridoa_signature_check_dates(const uridoa_signature *signature, uint64_t seconds);

/* Returns the one finding for a set of which no signature is in date. `each` has the findings of
 * all its signatures. */
uridoa_findings uridoa_signatures_out_of_date(uridoa_findings each);

URIDOA_END_DECLS

#endif
