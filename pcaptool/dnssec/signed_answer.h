/* A set and the aliases that lead to it, packed until the keys are in. Every command has its
 * verdict on an answer from here. */
#ifndef DNSSEC_SIGNED_ANSWER_H
#define DNSSEC_SIGNED_ANSWER_H

#include "dnssec/verifier.h"

/* Appends a set; or, for a CNAME that a server made, the DNAME set that vouches for it. If the set
 * has signatures and none of them can count, returns the finding. */
uridoa_findings signed_answer_add(GByteArray *packed, const record_set *set);

/* Takes the next set from packed bytes. It borrows them. */
signed_set signed_answer_next(cursor *packed);

/* Judges the first set as one that the others lead to. Call it when all keys are in. */
signature_verdict signed_answer_judge(verifier *checks, cursor packed, uint64_t seconds,
                                      uint32_t zone_copy);

/* An answer is only as good as the alias before it. */
signature_verdict verdict_behind_alias(signature_verdict alias, signature_verdict answer);

/* True for a response that may say in which zone a set lies that should have a signature. */
static inline bool may_name_zones(const observation *observed)
{
    const uridoa_message *message = &observed->message;
    return observed->transfer.id != 0 ||
           (message->dnssec_ok && (message->authority_has_ns || message->authority_has_soa));
}

#endif
