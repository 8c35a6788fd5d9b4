/* Verifies signatures, and follows their keys up to a trust anchor as far as the input goes. */
#ifndef DNSSEC_VERIFIER_H
#define DNSSEC_VERIFIER_H

#include "dnssec/keys.h"

/* Of a record that was seen in several ways, the last of these that applies stands. */
typedef enum {
    SIGNATURE_NONE,
    SIGNATURE_UNCHECKED,
    SIGNATURE_VALID,
    SIGNATURE_INVALID,
    SIGNATURE_STATE_COUNT
} signature_state;

/* Why a signature is unchecked; or the last, for a valid one whose key chains to an anchor. */
typedef enum {
    REASON_NONE,
    REASON_PART_OF_SET,
    REASON_NO_KEY,
    REASON_GAP,
    REASON_ALGORITHM,
    REASON_LARGE_SET,
    REASON_NO_SIGNATURE,
    REASON_LIMIT,
    REASON_ANCHORED,
    REASON_COUNT
} signature_reason;

/* Their names in JSON and partial results. */
extern const char *const signature_keys[SIGNATURE_STATE_COUNT];
extern const char *const reason_keys[REASON_COUNT];

/* Ends the sentence "The signature is unchecked, because". */
extern const char *const reason_phrases[REASON_COUNT];

typedef struct {
    signature_state state;
    signature_reason reason;
    uridoa_finding finding; /* of an invalid one, or of a set that should have had a signature */
} signature_verdict;

/* True if a validating resolver would refuse the answer. */
static inline bool verdict_is_fault(signature_verdict verdict)
{
    return verdict.state == SIGNATURE_INVALID || verdict.finding == URIDOA_DNSSEC_UNSIGNED;
}

typedef struct verifier verifier;

/* `keys` must outlive it. `counts`, indexed by counter, takes what a limit leaves unchecked. */
verifier *verifier_new(const key_store *keys, uint64_t *counts);
void verifier_free(verifier *checks);

/* Judges a set that was seen at `seconds`. Call it when all keys are in. Each signature is verified
 * once with each key, however often it is asked about. */
signature_verdict verifier_check(verifier *checks, const signed_set *set, uint64_t seconds,
                                 uint32_t zone_copy);

/* Judges a set that came without a signature, in an answer to DO or in a whole zone. */
signature_verdict verifier_check_unsigned(const verifier *checks, const uridoa_name *owner,
                                          uint64_t seconds, uint32_t zone_copy);

/* For a set that is unchecked for want of a key or for a gap: "the DS records of example.com." */
char *verifier_say_missing(const verifier *checks, const signed_set *set, uint64_t seconds);

#endif
