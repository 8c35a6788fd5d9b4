/* What can be wrong with a record: one table for the tool, the plugin and the manual. */
#ifndef URIDOA_FINDING_H
#define URIDOA_FINDING_H

#include "uridoa/text.h"

URIDOA_BEGIN_DECLS

typedef enum { URIDOA_NOTE, URIDOA_WARNING, URIDOA_ERROR, URIDOA_SEVERITY_COUNT } uridoa_severity;

/* The numbers are part of the ABI: a new finding goes last. */
typedef enum {
    URIDOA_URI_RDATA_SHORT,
    URIDOA_URI_TARGET_EMPTY,
    URIDOA_URI_LEGACY_LENGTH_PREFIX,
    URIDOA_URI_LEGACY_8BIT,
    URIDOA_URI_TARGET_QUOTED,
    URIDOA_URI_TARGET_UTF8,
    URIDOA_URI_KRB5SRV,
    URIDOA_URI_DNS_SYNTAX,
    URIDOA_URI_TARGET_SYNTAX,
    URIDOA_URI_TARGET_IRI,
    URIDOA_URI_DNS_UNKNOWN_QUERY,
    URIDOA_URI_TARGET_USERINFO,
    URIDOA_URI_OWNER_NO_SERVICE,
    URIDOA_URI_OWNER_UNREGISTERED,
    URIDOA_URI_OWNER_WILDCARD,
    URIDOA_URI_SCHEME_MISMATCH,
    URIDOA_URI_WEB_HTTPS_LABEL,
    URIDOA_URI_WEB_WEIGHT,
    URIDOA_URI_REDIRECT_UNSIGNED,
    URIDOA_NAPTR_D_REGEXP,
    URIDOA_NAPTR_D_NO_REPLACEMENT,
    URIDOA_NAPTR_D_SERVICE_LABELS,
    URIDOA_DOA_RDATA_SHORT,
    URIDOA_DOA_MEDIA_OVERRUN,
    URIDOA_DOA_TYPE_RESERVED,
    URIDOA_DOA_TYPE_UNASSIGNED,
    URIDOA_DOA_PRIVATE_NO_ENTERPRISE,
    URIDOA_DOA_LOCATION_RESERVED,
    URIDOA_DOA_LOCATION_UNASSIGNED,
    URIDOA_DOA_MEDIA_SYNTAX,
    URIDOA_DOA_DATA_UTF8,
    URIDOA_DOA_DATA_URI,
    URIDOA_DOA_DATA_HANDLE,
    URIDOA_DOA_PII_CLEARTEXT,
    URIDOA_DOA_LARGE_TTL,
    URIDOA_RRSET_CHANGED,
    URIDOA_URI_KRB5_OWNER,
    URIDOA_URI_TARGET_AUTHORITY,
    URIDOA_URI_SCHEME_TYPO,
    URIDOA_URI_TARGET_UNSAFE,
    URIDOA_URI_TARGET_LOCAL,
    URIDOA_URI_OWNER_REPEATED,
    URIDOA_DOA_MEDIA_MISMATCH,
    URIDOA_DNSSEC_EXPIRED,
    URIDOA_DNSSEC_NOT_YET_VALID,
    URIDOA_DNSSEC_BAD_SIGNATURE,
    URIDOA_DNSSEC_KEY_MISSING,
    URIDOA_DISCOVERY_FAILED,
    URIDOA_DISCOVERY_EMPTY,
    URIDOA_LOOKUP_UNANSWERED,
    URIDOA_LOOKUP_ERROR,
    URIDOA_LOOKUP_TRUNCATED,
    URIDOA_LOOKUP_RETRIED,
    URIDOA_LOOKUP_SRV_FALLBACK,
    URIDOA_TARGET_NO_ADDRESS,
    URIDOA_TARGET_REFUSED,
    URIDOA_TARGET_SILENT,
    URIDOA_TARGET_TLS_ALERT,
    URIDOA_TARGET_ORDER,
    URIDOA_LOOKUP_WRONG_ANSWER,
    URIDOA_TARGET_WRONG_SERVICE,
    URIDOA_TARGET_UNAVAILABLE,
    URIDOA_TARGET_REPLY_LOST,
    URIDOA_TARGET_SLOW,
    URIDOA_KERBEROS_ERROR,
    URIDOA_DNSSEC_CHAIN_BROKEN,
    URIDOA_DNSSEC_UNSIGNED,
    URIDOA_ZONE_RECORD_REFUSED,
    URIDOA_ZONE_RECORD_UNPORTABLE,
    URIDOA_TARGET_LOCAL,
    URIDOA_ZONE_TARGET_MISSING,
    URIDOA_LOOKUP_SLOW,
    URIDOA_FINDING_COUNT,
} uridoa_finding;

/* A word has a bit for each of the first URIDOA_FINDING_BITS findings; see uridoa/rrset.h for its
 * other bits. A uridoa_finding_set holds any finding. */
typedef uint64_t uridoa_findings;
enum { URIDOA_FINDING_BITS = 61, URIDOA_FINDING_CAPACITY = 64 };

/* Zero it for none. */
typedef struct {
    uint64_t words[3];
} uridoa_finding_set;

typedef struct {
    const char *code;
    uridoa_severity severity;
    const char *message;
    const char *reference;
    const char *remedy;
} uridoa_finding_info;

/* Returns the code, severity and texts of `finding`, or NULL if this version does not know it. */
const uridoa_finding_info *uridoa_finding_describe(uridoa_finding finding);

/* Sets `finding` to the one with this `code`, such as "uri-krb5srv". Returns false if there is
 * none. */
bool uridoa_finding_parse(const char *code, uridoa_finding *finding);

/* Returns "note", "warning" or "error" for `severity`. */
const char *uridoa_severity_name(uridoa_severity severity);

/* Returns the bits of all findings of this `severity` or a worse one. */
uridoa_findings uridoa_findings_at_least(uridoa_severity severity);

/* Returns true if `finding` is about a client's lookups and connections, and not about a record. */
bool uridoa_finding_is_of_discovery(uridoa_finding finding);

/* Returns true if one DNS message is enough to show `finding`. */
bool uridoa_finding_is_of_message(uridoa_finding finding);

/* Moves the first finding out of the word `set` into `finding`. Returns false if the word is
 * empty. */
bool uridoa_findings_take(uridoa_findings *set, uridoa_finding *finding);

/* Returns the bit of `finding` in a uridoa_findings word, or 0 if it has none. */
static inline uridoa_findings uridoa_finding_bit(uridoa_finding finding)
{
    return (int)finding < URIDOA_FINDING_BITS ? (uridoa_findings)1 << finding : 0;
}

/* Adds `finding` to `set`. */
static inline void uridoa_finding_set_add(uridoa_finding_set *set, uridoa_finding finding)
{
    set->words[finding / 64] |= UINT64_C(1) << finding % 64;
}

/* Returns true if `set` holds `finding`. */
static inline bool uridoa_finding_set_has(const uridoa_finding_set *set, uridoa_finding finding)
{
    return (set->words[finding / 64] >> finding % 64 & 1) != 0;
}

/* Returns true if `set` holds no finding. */
static inline bool uridoa_finding_set_is_empty(const uridoa_finding_set *set)
{
    return (set->words[0] | set->words[1] | set->words[2]) == 0;
}

/* Moves the first finding out of `set` into `finding`. Returns false if the set is empty. */
bool uridoa_finding_set_take(uridoa_finding_set *set, uridoa_finding *finding);

/* Returns true if `set` holds a finding of this `severity` or a worse one. */
bool uridoa_finding_set_reaches(uridoa_finding_set set, uridoa_severity severity);

URIDOA_END_DECLS

#endif
