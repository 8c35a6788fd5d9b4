/* What only a record's company shows: its place in its set, and whether that set is protected. */
#ifndef URIDOA_RRSET_H
#define URIDOA_RRSET_H

#include "uridoa/record.h"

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

const char *uridoa_security_name(uridoa_security security);

/* A URI record's place in the order that clients try (RFC 7553, sections 4.2 and 4.3). */
typedef struct {
    uint16_t priority;
    uint16_t weight;
    uint32_t rank;      /* 1 for the lowest priority present, 2 for the next; 0 for no place */
    uint32_t peers;     /* records at this priority, with this one */
    double probability; /* of being tried first among them */
} uridoa_choice;

/* Sorts the pointers into client order, heavier first within a priority and by address among
 * equals, and fills in the rest of each choice from its priority and weight. */
void uridoa_select(uridoa_choice **choices, size_t count);

/* One of our records within a message. */
typedef struct {
    uridoa_rr rr;
    uint32_t set;  /* index of the first member with this section, owner, class and type */
    uint32_t next; /* index of the set's next member; 0 after the last */
    uridoa_security security;
    uridoa_choice choice;
    uridoa_findings confirmed; /* which of a record's suspects apply here */
    uridoa_name owner;
} uridoa_member;

/* Fills `members`, which has room for `message->our_records`, in the order of the message.
 * Takes O(n log n) time, and allocates only for a message of many records. */
void uridoa_message_members(const uridoa_message *message, const uridoa_thresholds *thresholds,
                            uridoa_member *members);

/* The security of the set that `rr` belongs to, whatever its type. Walks the whole message. */
uridoa_security uridoa_rr_security(const uridoa_message *message, const uridoa_rr *rr);

/* Decodes a member, and adds the findings that its message confirms. */
void uridoa_member_decode(uridoa_record *record, const uridoa_message *message,
                          const uridoa_member *member);

/* The findings that a record's TTL confirms, for a record outside any message. */
uridoa_findings uridoa_rr_confirms(const uridoa_rr *rr, const uridoa_thresholds *thresholds);

#endif
