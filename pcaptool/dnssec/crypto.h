/* One signature against one key, by ldns; and one key against one DS record. Each is its RDATA. */
#ifndef DNSSEC_CRYPTO_H
#define DNSSEC_CRYPTO_H

#include "dnssec/signed_set.h"

typedef enum { CRYPTO_FAILS, CRYPTO_CANNOT_TELL, CRYPTO_TOO_LARGE, CRYPTO_VERIFIES } crypto_result;

/* True for a zone key that is not revoked, with the signature's algorithm and key tag. */
bool crypto_key_fits(cursor key, const uridoa_signature *signature);

/* True for a key whose flags say that it signs the other keys. */
bool crypto_is_entry_point(cursor key);

crypto_result crypto_verify(const signed_set *set, cursor signature, const uridoa_name *signer,
                            cursor key);

/* False if this system cannot check the record's digest, or signatures of its algorithm. */
bool crypto_can_use_ds(cursor ds);

/* True for one that can be used, and whose digest is not SHA-1. */
bool crypto_is_strong_ds(cursor ds);

bool crypto_ds_names_key(cursor ds, const uridoa_name *zone, cursor key);

#endif
