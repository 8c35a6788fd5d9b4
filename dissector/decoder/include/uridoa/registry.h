/* Numbers that IANA and the DOA draft have given names. */
#ifndef URIDOA_REGISTRY_H
#define URIDOA_REGISTRY_H

#include "uridoa/text.h"

enum {
    URIDOA_TYPE_A = 1,
    URIDOA_TYPE_NS = 2,
    URIDOA_TYPE_CNAME = 5,
    URIDOA_TYPE_SOA = 6,
    URIDOA_TYPE_AAAA = 28,
    URIDOA_TYPE_SRV = 33,
    URIDOA_TYPE_NAPTR = 35,
    URIDOA_TYPE_DNAME = 39,
    URIDOA_TYPE_OPT = 41,
    URIDOA_TYPE_DS = 43,
    URIDOA_TYPE_RRSIG = 46,
    URIDOA_TYPE_NSEC = 47,
    URIDOA_TYPE_DNSKEY = 48,
    URIDOA_TYPE_IXFR = 251,
    URIDOA_TYPE_AXFR = 252,
    URIDOA_TYPE_ANY = 255,
    URIDOA_TYPE_URI = 256,
    URIDOA_TYPE_DOA = 259,
};

enum { URIDOA_CLASS_IN = 1, URIDOA_CLASS_NONE = 254, URIDOA_CLASS_ANY = 255 };

enum { URIDOA_OPCODE_QUERY = 0, URIDOA_OPCODE_UPDATE = 5 };

enum {
    URIDOA_RCODE_NOERROR = 0,
    URIDOA_RCODE_FORMERR = 1,
    URIDOA_RCODE_SERVFAIL = 2,
    URIDOA_RCODE_NXDOMAIN = 3,
    URIDOA_RCODE_REFUSED = 5,
    URIDOA_RCODE_BADVERS = 16,
    URIDOA_RCODE_BADCOOKIE = 23,
};

enum { URIDOA_DOA_LOCAL = 1, URIDOA_DOA_URI = 2, URIDOA_DOA_HANDLE = 3 };

/* Room for the name of an unassigned number, such as "OPCODE65535". */
enum { URIDOA_MNEMONIC_SIZE = 12 };

/* Each gives the mnemonic, or else writes the generic form (TYPE65280) to `spare`. */
const char *uridoa_type_name(uint16_t type, char spare[URIDOA_MNEMONIC_SIZE]);
const char *uridoa_class_name(uint16_t rr_class, char spare[URIDOA_MNEMONIC_SIZE]);
const char *uridoa_opcode_name(uint16_t opcode, char spare[URIDOA_MNEMONIC_SIZE]);
const char *uridoa_rcode_name(uint16_t rcode, char spare[URIDOA_MNEMONIC_SIZE]);

/* Each takes a mnemonic or the generic form of RFC 3597, in any case. */
bool uridoa_type_parse(const char *text, size_t length, uint16_t *type);
bool uridoa_class_parse(const char *text, size_t length, uint16_t *rr_class);

/* What the draft's registries say of a value: its name, "reserved", "unassigned" or
 * "private use". */
const char *uridoa_doa_type_name(uint32_t enterprise, uint32_t type);
const char *uridoa_doa_location_name(uint8_t location);

#endif
