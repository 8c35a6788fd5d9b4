/* The start of a Kerberos message: its outer tag, its length and any error code (RFC 4120, section
 * 5; for kpasswd, RFC 3244, section 2). */
#ifndef DISCOVERY_PROTOCOLS_KERBEROS_H
#define DISCOVERY_PROTOCOLS_KERBEROS_H

#include "packet/event.h"

#include <uridoa/registry.h>

enum {
    KERBEROS_PORT = 88,
    KPASSWD_PORT = 464,
    KERBEROS_HEAD_SIZE = 128, /* all that is read stands within this */
};

enum {
    KDC_ERR_KEY_EXPIRED = 23,
    KDC_ERR_PREAUTH_REQUIRED = 25,
    KDC_ERR_SVC_UNAVAILABLE = 29,
    KRB_ERR_RESPONSE_TOO_BIG = 52,
    KDC_ERR_WRONG_REALM = 68,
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

/* True if a client's packet begins a request, as far as the snap length lets it show. */
bool kerberos_is_request(const packet_event *sent);

static inline bool port_is_of_kerberos(uint16_t port)
{
    return port == KERBEROS_PORT || port == KPASSWD_PORT;
}

/* True if a DNS message asks for the SRV records of a KDC or of a password server. */
static inline bool message_seeks_kdc(const uridoa_message *message)
{
    const char *name = (const char *)message->bytes + URIDOA_HEADER_SIZE;
    return message->question_type == URIDOA_TYPE_SRV &&
           message->first_owner_size > strlen("\11_kerberos") &&
           (g_ascii_strncasecmp(name, "\11_kerberos", strlen("\11_kerberos")) == 0 ||
            g_ascii_strncasecmp(name, "\10_kpasswd", strlen("\10_kpasswd")) == 0);
}

/* As RFC 4120 names it, such as KRB_AP_ERR_SKEW; KRB_ERROR_N for a code without a name. */
char *kerberos_error_name(uint32_t code);

/* What a refusal means, such as "the password is wrong"; or NULL. */
const char *kerberos_error_meaning(uint32_t code);

/* True for an error that only asks the client for another request. */
bool kerberos_error_asks_again(uint32_t code);

#endif
