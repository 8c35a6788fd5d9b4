/* Typed views of URI, DOA and NAPTR records, with what is wrong with them. */
#ifndef URIDOA_RECORD_H
#define URIDOA_RECORD_H

#include "uridoa/finding.h"
#include "uridoa/message.h"
#include "uridoa/service.h"
#include "uridoa/target.h"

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

/* Decodes `rr`, whose ranges point into `bytes`, as far as it goes. `owner` may be NULL. A type
 * other than URI, DOA and NAPTR is not readable. */
void uridoa_record_decode(uridoa_record *record, const uint8_t *bytes, const uridoa_rr *rr,
                          const uridoa_name *owner);

/* The same for RDATA that stands alone, in class IN. */
void uridoa_record_decode_rdata(uridoa_record *record, uint16_t type, const uint8_t *rdata,
                                uint16_t length, const uridoa_name *owner);

/* All that has been found: at first, what owner and RDATA alone show. */
uridoa_finding_set uridoa_record_findings(const uridoa_record *record);

/* The bytes that one of those is about. */
uridoa_range uridoa_record_culprit(const uridoa_record *record, uridoa_finding finding);

/* Adds what the caller has found by other means, about the whole RDATA. */
void uridoa_record_add_finding(uridoa_record *record, uridoa_finding finding);

/* True if a client can act on the record: it has no finding of severity error. */
bool uridoa_record_is_usable(const uridoa_record *record);

/* A URI record's target, or a DOA record's URI. For any other record, one without parts. */
const uridoa_target *uridoa_record_target(const uridoa_record *record);

/* What exactly is wrong, where the finding's message leaves that open; else NULL. */
const char *uridoa_record_problem(const uridoa_record *record, uridoa_finding finding);

/* The finding's message, followed by that problem if there is one. */
char *uridoa_record_explain(const uridoa_record *record, uridoa_finding finding);

/* The target that a URI record's publisher meant, as safe text. */
char *uridoa_uri_meant_target(const uridoa_record *record);

/* Two numbers, three strings and a name. */
enum { URIDOA_NAPTR_RDATA_MAX = 4 + 3 * 256 + URIDOA_NAME_MAX };

/* Copies a readable NAPTR record's RDATA so that it stands alone: its replacement expanded and
 * in lower case. Returns the length. */
uint16_t uridoa_naptr_expand(const uridoa_record *record, uint8_t rdata[URIDOA_NAPTR_RDATA_MAX]);

#endif
