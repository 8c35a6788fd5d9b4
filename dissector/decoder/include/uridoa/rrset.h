/* What only a record's company shows: its place in its set, and whether that set is protected. */
#ifndef URIDOA_RRSET_H
#define URIDOA_RRSET_H

#include "uridoa/record.h"

URIDOA_BEGIN_DECLS

/* The bounds of doa-large-ttl, for which the draft gives no figures. */
typedef struct {
    uint32_t doa_large_size;
    uint32_t doa_large_ttl;
} uridoa_thresholds;

/* The largest DNS payload that fits any IPv6 path unfragmented, and five minutes. */
enum { URIDOA_DEFAULT_LARGE_SIZE = 1232, URIDOA_DEFAULT_LARGE_TTL = 300 };

typedef enum {
    URIDOA_SECURITY_UNKNOWN,   /* no DO bit, or a damaged message: the capture cannot tell */
    URIDOA_SECURITY_UNSIGNED,  /* DO, but neither AD nor an RRSIG */
    URIDOA_SECURITY_SIGNED,    /* an RRSIG covers the set; it is not verified */
    URIDOA_SECURITY_VALIDATED, /* the server set AD */
    URIDOA_SECURITY_COUNT,
} uridoa_security;

/* Returns "unknown", "unsigned", "signed" or "validated" for `security`. */
const char *uridoa_security_name(uridoa_security security);

/* A URI record's place in the order that clients try (RFC 7553, sections 4.2 and 4.3). */
typedef struct {
    uint16_t priority;
    uint16_t weight;
    uint32_t rank;      /* 1 for the lowest priority present, 2 for the next; 0 for no place */
    uint32_t peers;     /* records at this priority, with this one */
    double probability; /* of being tried first among them */
} uridoa_choice;

/* Sorts the `count` pointers in `choices` into the order in which clients try them, and fills in
 * the rest of each choice from its priority and weight. Within a priority the heavier comes first,
 * and among equals the one at the lower address. */
void uridoa_select(uridoa_choice **choices, size_t count);

/* Beside findings, a member's `confirmed` holds these. They take the bits that findings leave. */
/* By an UPDATE, an IXFR or an mDNS goodbye. */
#define URIDOA_MARK_DELETED ((uridoa_findings)1 << 63)
/* Unsigned, out of the domain asked for. */
#define URIDOA_MARK_REDIRECTS ((uridoa_findings)1 << 62)
/* An alias with service labels led to it. */
#define URIDOA_MARK_ALIASED ((uridoa_findings)1 << 61)

/* The findings about an owner's service labels, which do not matter behind an alias. */
#define URIDOA_FINDINGS_OF_LABELS                                                                  \
    (uridoa_finding_bit(URIDOA_URI_OWNER_NO_SERVICE) |                                             \
     uridoa_finding_bit(URIDOA_URI_OWNER_UNREGISTERED) |                                           \
     uridoa_finding_bit(URIDOA_URI_KRB5_OWNER))

/* One of our records within a message. */
typedef struct {
    uridoa_rr rr;
    uint32_t set;  /* index of the first member with this section, owner, class and type */
    uint32_t next; /* index of the set's next member; 0 after the last */
    uridoa_security security;
    uridoa_choice choice;
    uridoa_findings confirmed; /* what applies here: see uridoa_record_confirm() */
    uridoa_name owner;
} uridoa_member;

/* Fills `members` with the URI, DOA and flag-D NAPTR records of `message`, in its order. The array
 * needs room for message->our_records. A target that clients skip gets no rank. `thresholds` may be
 * NULL, for the defaults. It takes O(n log n) time. */
void uridoa_message_members(const uridoa_message *message, const uridoa_thresholds *thresholds,
                            uridoa_member *members);

/* Confirms dnssec-expired or dnssec-not-yet-valid in the `members` of `message`, for each whole set
 * that has signatures, but none that is in date at `seconds` since 1970. */
void uridoa_members_check_dates(const uridoa_message *message, uridoa_member *members,
                                uint64_t seconds);

/* Adds to `record` the findings that `confirmed` bears out, and takes away those that its marks
 * rule out. */
void uridoa_record_confirm(uridoa_record *record, uridoa_findings confirmed);

/* Returns true if the message of `member` deletes it, as an UPDATE, an IXFR or an mDNS goodbye
 * does. */
static inline bool uridoa_member_is_deleted(const uridoa_member *member)
{
    return (member->confirmed & URIDOA_MARK_DELETED) != 0;
}

/* Returns true if this `section` of `message` holds each of its sets whole. That is not so in a
 * message that is truncated or breaks off there, in a query, in an UPDATE, or in a part of a
 * transfer. */
bool uridoa_section_has_whole_sets(const uridoa_message *message, uridoa_section section);

/* Returns how the set of the entry `rr` is protected in `message`, whatever its type. It walks the
 * whole message. */
uridoa_security uridoa_rr_security(const uridoa_message *message, const uridoa_rr *rr);

/* Decodes a `member` of `message` into `record`, and adds the findings that the message
 * confirms. */
void uridoa_member_decode(uridoa_record *record, const uridoa_message *message,
                          const uridoa_member *member);

/* Returns the findings that the TTL and size of `rr` confirm, for a record outside any message.
 * `thresholds` may be NULL, for the defaults. */
uridoa_findings uridoa_rr_confirms(const uridoa_rr *rr, const uridoa_thresholds *thresholds);

URIDOA_END_DECLS

#endif
