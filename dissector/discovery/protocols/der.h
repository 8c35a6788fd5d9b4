/* As much of DER (ITU-T X.690) as Kerberos needs, and its tags (RFC 4120, section 5.10). */
#ifndef DISCOVERY_PROTOCOLS_DER_H
#define DISCOVERY_PROTOCOLS_DER_H

#include "cursor.h"

#include <glib.h>

enum {
    TAG_INTEGER = 0x02,
    TAG_GENERAL_STRING = 0x1b,
    TAG_SEQUENCE = 0x30,
    TAG_AS_REQ = 0x6a,
    TAG_AS_REP = 0x6b,
    TAG_TGS_REQ = 0x6c,
    TAG_TGS_REP = 0x6d,
    TAG_AP_REQ = 0x6e,
    TAG_AP_REP = 0x6f,
    TAG_KRB_ERROR = 0x7e,
    TAG_FIRST_FIELD = 0xa0,
    TAG_ERROR_CODE = 0xa6,
};

/* A cursor that runs out has decided nothing. Only bytes that were there can be foreign. */
typedef struct {
    cursor in;
    bool foreign;
} der_reader;

static inline void der_require(der_reader *der, bool holds)
{
    der->foreign |= !holds && !der->in.failed;
}

static inline uint32_t der_read_number(der_reader *der, uint32_t size)
{
    der_require(der, size >= 1 && size <= sizeof(uint32_t));
    uint32_t number = 0;
    for (uint32_t left = MIN(size, sizeof(uint32_t)); left > 0; left--) {
        number = number << 8 | cursor_u8(&der->in);
    }
    return number;
}

static inline uint32_t der_read_length(der_reader *der)
{
    enum { LONG_FORM = 0x80 };
    uint32_t first = cursor_u8(&der->in);
    return first < LONG_FORM ? first : der_read_number(der, first - LONG_FORM);
}

static inline uint32_t der_enter(der_reader *der, uint8_t tag)
{
    der_require(der, cursor_u8(&der->in) == tag);
    return der_read_length(der);
}

#endif
