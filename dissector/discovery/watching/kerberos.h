/* The start of a Kerberos message: its outer tag, its length and any error code (RFC 4120, section
 * 5; for kpasswd, RFC 3244, section 2). */
#ifndef DISCOVERY_WATCHING_KERBEROS_H
#define DISCOVERY_WATCHING_KERBEROS_H

#include "base/address.h"
#include "cursor.h"

enum {
    KERBEROS_PORT = 88,
    KPASSWD_PORT = 464,
    KERBEROS_HEAD_SIZE = 128, /* all that is read stands within this */
};

enum {
    KDC_ERR_PREAUTH_REQUIRED = 25,
    KDC_ERR_SVC_UNAVAILABLE = 29,
    KRB_ERR_RESPONSE_TOO_BIG = 52,
};

typedef enum {
    KERBEROS_UNDECIDED, /* more bytes are needed */
    KERBEROS_FOREIGN,
    KERBEROS_REQUEST,
    KERBEROS_TICKET,
    KERBEROS_ERROR,
    KERBEROS_PASSWORD_REPLY, /* whose result is encrypted */
} kerberos_kind;

typedef struct {
    kerberos_kind kind;
    uint32_t error_code;
    uint32_t length; /* over TCP, of the whole with its prefix; 0 until that is known */
} kerberos_message;

kerberos_message kerberos_read(cursor head, transport carrier, bool of_kpasswd);

/* As RFC 4120 names it, such as KRB_AP_ERR_SKEW; KRB_ERROR_N for a code without a name. */
char *kerberos_error_name(uint32_t code);

/* What a refusal means, such as "the password is wrong"; or NULL. */
const char *kerberos_error_meaning(uint32_t code);

/* True for an error that only asks the client for another request. */
bool kerberos_error_asks_again(uint32_t code);

#endif
