/* The walk through a DNS message (RFC 1035, section 4). It allocates nothing. */
#ifndef URIDOA_MESSAGE_H
#define URIDOA_MESSAGE_H

#include "uridoa/name.h"

URIDOA_BEGIN_DECLS

enum { URIDOA_HEADER_SIZE = 12, URIDOA_MESSAGE_MAX = 65535 };

enum {
    URIDOA_FLAG_QR = 0x8000,
    URIDOA_FLAG_AA = 0x0400,
    URIDOA_FLAG_TC = 0x0200,
    URIDOA_FLAG_RD = 0x0100,
    URIDOA_FLAG_RA = 0x0080,
    URIDOA_FLAG_Z = 0x0040,
    URIDOA_FLAG_AD = 0x0020,
    URIDOA_FLAG_CD = 0x0010,
};

typedef enum {
    URIDOA_QUESTION,
    URIDOA_ANSWER,
    URIDOA_AUTHORITY,
    URIDOA_ADDITIONAL,
    URIDOA_SECTION_COUNT,
} uridoa_section;

typedef enum {
    URIDOA_WHOLE,     /* bytes may trail the last record */
    URIDOA_CUT_SHORT, /* sound as far as it was captured */
    URIDOA_MALFORMED, /* broken on the wire */
} uridoa_status;

/* A question or a record as it stands in a message. A question has no TTL and no RDATA. */
typedef struct {
    uridoa_section section;
    uridoa_range whole;
    uridoa_range owner; /* may end in a compression pointer */
    uridoa_range rdata;
    uint32_t ttl;
    uint16_t type;
    uint16_t rr_class; /* without the flag that mDNS keeps in the top bit */
} uridoa_rr;

/* What one walk learns. The counts of "our" entries cover all that precede any break. */
typedef struct {
    const uint8_t *bytes;
    const char *fault;      /* why it is malformed, or NULL */
    uint16_t our_questions; /* of type URI or DOA */
    uint16_t our_records;   /* those that uridoa_rr_is_ours() accepts */
    uridoa_status status;
    uint32_t end; /* of the last whole entry: where a break or trailing bytes begin */
    uint16_t id;
    uint16_t flags;
    uint16_t opcode;
    uint16_t rcode; /* with the upper bits from EDNS */
    uint16_t counts[URIDOA_SECTION_COUNT];
    uint16_t question_type;   /* of the first question */
    uint8_t first_owner_size; /* that name is never compressed, and most owners point to it */
    bool mdns;
    bool has_question;
    bool dnssec_ok;
    bool has_signatures;
    bool has_naptr;
    bool authority_has_ns;
    bool authority_has_soa;
} uridoa_message;

/* Walks the DNS message at `bytes`, fills `message`, and returns its status. The message had
 * `length` bytes on the wire, of which `captured` are present. `mdns` is true for multicast DNS,
 * where the top bit of a class is a flag. */
uridoa_status uridoa_message_open(uridoa_message *message, const uint8_t *bytes, size_t captured,
                                  size_t length, bool mdns);

/* Returns true if `message` may be part of the answer to a zone transfer, as far as it alone
 * shows. */
bool uridoa_message_is_transfer(const uridoa_message *message);

/* Returns true if `message` is a response that sends the client on to other servers. */
bool uridoa_message_is_referral(const uridoa_message *message);

/* Returns false if `message` is truncated or damaged, so that a part of a set, or its signature,
 * may be missing. */
bool uridoa_message_is_complete(const uridoa_message *message);

/* A place among a message's entries. Zero it to begin. */
typedef struct {
    uint32_t offset;
    uint32_t section;
    uint32_t index;
} uridoa_position;

/* Sets `rr` to the question or record of `message` at `position`, and moves the position on.
 * Returns false at the end of the message, or where it is broken. */
bool uridoa_message_next(const uridoa_message *message, uridoa_position *position, uridoa_rr *rr);

/* Sets `owner` to the name, in lower case, of the entry `rr` of `message`. */
void uridoa_rr_owner(const uridoa_message *message, const uridoa_rr *rr, uridoa_name *owner);

/* Returns true if the entry `rr` of `message` is a URI or DOA question or record, or a readable
 * NAPTR record with flag D. In an UPDATE, a deletion or a prerequisite without RDATA is no
 * record. */
bool uridoa_rr_is_ours(const uridoa_message *message, const uridoa_rr *rr);

/* Returns true if the entry `rr` of `message` is an NSEC record which says that its owner has no
 * records of `type`. That is how mDNS gives a negative answer (RFC 6762, section 6.1). */
bool uridoa_rr_denies(const uridoa_message *message, const uridoa_rr *rr, uint16_t type);

/* Returns "question", "answer", "authority" or "additional" for `section`. If `opcode` is UPDATE,
 * the first three are "zone", "prerequisite" and "update". */
const char *uridoa_section_name(uridoa_section section, uint16_t opcode);

URIDOA_END_DECLS

#endif
