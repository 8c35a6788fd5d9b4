/* RRSIG records (RFC 4034, section 3), as far as they can be judged without a key. */
#ifndef URIDOA_SIGNATURE_H
#define URIDOA_SIGNATURE_H

#include "uridoa/finding.h"
#include "uridoa/name.h"

typedef struct {
    uint16_t type_covered;
    uint8_t algorithm;
    uint8_t labels;
    uint32_t expiration;
    uint32_t inception;
    uint16_t key_tag;
    uridoa_name signer; /* in lower case */
} uridoa_signature;

/* False if `rdata`, within `bytes`, lacks a field. */
bool uridoa_signature_read(uridoa_signature *signature, const uint8_t *bytes, uridoa_range rdata);

/* dnssec-expired, dnssec-not-yet-valid or neither, at `seconds` since 1970. A time before 2000 is
 * that of a clock which was never set, and gives neither. */
uridoa_findings uridoa_signature_check_dates(const uridoa_signature *signature, uint64_t seconds);

/* The one finding for a set of which no signature is in date, from all that they have. */
uridoa_findings uridoa_signatures_out_of_date(uridoa_findings each);

#endif
