/* Numbers that IANA and the DOA draft have given names. */
#ifndef URIDOA_REGISTRY_H
#define URIDOA_REGISTRY_H

#include "uridoa/text.h"

URIDOA_BEGIN_DECLS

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

/* Returns the mnemonic of `type`; or writes the generic form, such as TYPE65280, to `spare` and
 * returns that. */
const char *uridoa_type_name(uint16_t type, char spare[URIDOA_MNEMONIC_SIZE]);

/* Returns the mnemonic of `rr_class`, or its generic form in `spare`. */
const char *uridoa_class_name(uint16_t rr_class, char spare[URIDOA_MNEMONIC_SIZE]);

/* Returns the mnemonic of `opcode`, or its generic form in `spare`. */
const char *uridoa_opcode_name(uint16_t opcode, char spare[URIDOA_MNEMONIC_SIZE]);

/* Returns the mnemonic of the response code `rcode`, or its generic form in `spare`. */
const char *uridoa_rcode_name(uint16_t rcode, char spare[URIDOA_MNEMONIC_SIZE]);

/* Sets `type` from the `length` bytes of `text`: a mnemonic or the generic form of RFC 3597, in any
 * case. Returns false if it is neither. */
bool uridoa_type_parse(const char *text, size_t length, uint16_t *type);

/* Sets `rr_class` from the `length` bytes of `text` in the same way. Returns false if it is no
 * class. */
bool uridoa_class_parse(const char *text, size_t length, uint16_t *rr_class);

/* Returns the name of the DOA object `type` of this `enterprise`, or a phrase such as "reserved",
 * "unassigned" or "private use". */
const char *uridoa_doa_type_name(uint32_t enterprise, uint32_t type);

/* Returns the name of the DOA `location`, or "reserved", "unassigned" or "private use". */
const char *uridoa_doa_location_name(uint8_t location);

URIDOA_END_DECLS

#endif
