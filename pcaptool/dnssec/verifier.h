/* Verifies signatures with ldns. It does not follow the chain to a trust anchor. */
#ifndef DNSSEC_VERIFIER_H
#define DNSSEC_VERIFIER_H

#include "dnssec/keys.h"
#include "dnssec/signed_set.h"

/* Of a record that was seen in several ways, the last of these that applies stands. */
typedef enum {
    SIGNATURE_NONE,
    SIGNATURE_UNCHECKED,
    SIGNATURE_VALID,
    SIGNATURE_INVALID,
    SIGNATURE_STATE_COUNT
} signature_state;

extern const char *const signature_keys[SIGNATURE_STATE_COUNT];

typedef struct {
    signature_state state;
    uridoa_findings findings;
} signature_verdict;

typedef struct verifier verifier;

/* `keys` must outlive it. `counts`, indexed by counter, takes what a limit leaves unchecked. */
verifier *verifier_new(key_store *keys, uint64_t *counts);
void verifier_free(verifier *checks);

/* Takes a DNSKEY set from the capture. */
void verifier_add_keys(verifier *checks, const record_set *set);

/* Judges a packed set that was seen at `seconds`. Call it when all keys are in. Each signature over
 * each set is verified once, however often it is asked about. */
signature_verdict verifier_check(verifier *checks, const uint8_t *packed, size_t size,
                                 uint64_t seconds);

#endif
