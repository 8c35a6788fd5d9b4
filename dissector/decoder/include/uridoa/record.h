/* Typed views of URI, DOA and NAPTR records, with what is wrong with them. */
#ifndef URIDOA_RECORD_H
#define URIDOA_RECORD_H

#include "uridoa/finding.h"
#include "uridoa/message.h"
#include "uridoa/service.h"
#include "uridoa/target.h"

URIDOA_BEGIN_DECLS

typedef enum {
    URIDOA_ENCODING_STANDARD,
    URIDOA_ENCODING_LENGTH_PREFIX, /* the target as <character-string>s */
    URIDOA_ENCODING_8BIT,          /* one byte each for priority and weight */
    URIDOA_ENCODING_QUOTED,        /* the zone file's quotes around the target */
} uridoa_encoding;

/* RFC 7553, section 4.5. A field that the RDATA is too short for has an empty range. */
typedef struct {
    uint16_t priority;
    uint16_t weight;
    uridoa_range priority_range;
    uridoa_range weight_range;
    uridoa_range target_range;
    /* What the publisher meant. With the standard encoding, that is what stands above. */
    uridoa_encoding encoding;
    uint16_t meant_priority;
    uint16_t meant_weight;
    uridoa_target target;
    uridoa_service service;
} uridoa_uri;

/* draft-durand-doa-over-dns-03, section 3.2. */
typedef struct {
    uint32_t enterprise;
    uint32_t type;
    uint8_t location;
    uridoa_range enterprise_range;
    uridoa_range type_range;
    uridoa_range location_range;
    uridoa_range media_length_range;
    uridoa_range media_type;
    uridoa_range data;
    uridoa_target reference;    /* location URI */
    uridoa_range handle_prefix; /* location HDL */
    uridoa_range handle_suffix;
} uridoa_doa;

/* RFC 3403, section 4.1. The ranges of the strings leave out their length bytes. */
typedef struct {
    uint16_t order;
    uint16_t preference;
    uridoa_range order_range;
    uridoa_range preference_range;
    uridoa_range flags;
    uridoa_range services;
    uridoa_range regexp;
    uridoa_range replacement_range;
    uridoa_name replacement;
    uridoa_name next; /* flag D: the owner of the URI records; length 0 if there is none */
    bool flag_d;
    bool flag_s;
} uridoa_naptr;

typedef struct {
    const uint8_t *bytes; /* all ranges count from here */
    uridoa_rr rr;
    uridoa_name owner; /* length 0 if unknown */
    bool readable;     /* the RDATA holds every field of its type */
    union {
        uridoa_uri uri;
        uridoa_doa doa;
        uridoa_naptr naptr;
    };
    uridoa_findings findings; /* those that have a bit: uridoa_record_findings() gives all */
    uridoa_findings suspects; /* that apply if the message confirms them: see uridoa/rrset.h */
    uridoa_range culprits[URIDOA_FINDING_CAPACITY]; /* set only for the members of those two */
} uridoa_record;

/* Decodes and judges the entry `rr` as far as it goes, and fills `record`. The entry's ranges count
 * from `bytes`. `owner` is its name, or NULL if that is unknown. A type other than URI, DOA and
 * NAPTR is not readable. */
void uridoa_record_decode(uridoa_record *record, const uint8_t *bytes, const uridoa_rr *rr,
                          const uridoa_name *owner);

/* Fills `record` in the same way from the `length` bytes of `rdata`, which are of this `type` and
 * of class IN. `owner` may be NULL. */
void uridoa_record_decode_rdata(uridoa_record *record, uint16_t type, const uint8_t *rdata,
                                uint16_t length, const uridoa_name *owner);

/* Returns all findings of `record`. Straight after decoding, those are what its owner and RDATA
 * alone show. */
uridoa_finding_set uridoa_record_findings(const uridoa_record *record);

/* Returns the bytes of `record` that its `finding` is about. */
uridoa_range uridoa_record_culprit(const uridoa_record *record, uridoa_finding finding);

/* Adds to `record` a `finding` that the caller has made by other means, about the whole RDATA. */
void uridoa_record_add_finding(uridoa_record *record, uridoa_finding finding);

/* Returns true if a client can act on `record`: it is readable, and none of its findings is an
 * error. */
bool uridoa_record_is_usable(const uridoa_record *record);

/* Returns the target of a URI `record`, or the URI of a DOA record. For any other record, the
 * result has no parts. */
const uridoa_target *uridoa_record_target(const uridoa_record *record);

/* Returns what exactly is wrong with `record`, if the message of `finding` leaves that open; or
 * else NULL. */
const char *uridoa_record_problem(const uridoa_record *record, uridoa_finding finding);

/* Returns the message of `finding`, followed by the problem of `record` if there is one. */
char *uridoa_record_explain(const uridoa_record *record, uridoa_finding finding);

/* Returns, as safe text, the target that the publisher of the URI `record` meant. That differs from
 * the bytes if the encoding is not the standard one. */
char *uridoa_uri_meant_target(const uridoa_record *record);

/* Two numbers, three strings and a name. */
enum { URIDOA_NAPTR_RDATA_MAX = 4 + 3 * 256 + URIDOA_NAME_MAX };

/* Copies the RDATA of a readable NAPTR `record` to `rdata`, with its replacement expanded and in
 * lower case, so that it needs no message. Returns the length. */
uint16_t uridoa_naptr_expand(const uridoa_record *record, uint8_t rdata[URIDOA_NAPTR_RDATA_MAX]);

URIDOA_END_DECLS

#endif
