/* What a response says of its question. */
#ifndef EXCHANGE_RESPONSE_H
#define EXCHANGE_RESPONSE_H

#include "base/address.h"

#include <uridoa/message.h>

typedef enum {
    RESPONSE_RECORDS,
    RESPONSE_NO_DATA,
    RESPONSE_NO_NAME,
    RESPONSE_ALIAS,      /* without its target's records, which the client may ask for next */
    RESPONSE_BARE_ALIAS, /* the same from a resolver, so that the client asks no further */
    RESPONSE_REFERRAL,
    RESPONSE_NO_RECURSION, /* a referral to a client that asked for recursion, and follows none */
    RESPONSE_UPWARD,     /* a referral that leads no nearer to the name: a lame server's refusal */
    RESPONSE_TRUNCATED,  /* which a client throws away */
    RESPONSE_DAMAGED,    /* before any record of the type asked for */
    RESPONSE_OTHER_TYPE, /* records of another type alone, as a broken forwarder gives */
    RESPONSE_ERROR,
    RESPONSE_KIND_COUNT,
} response_kind;

/* True if the server did not do its job, so that a client asks its next server. */
static inline bool response_is_server_fault(response_kind kind)
{
    return kind == RESPONSE_ERROR || kind == RESPONSE_UPWARD || kind == RESPONSE_NO_RECURSION;
}

/* True if the answer section has a record of this type. */
bool response_has_answer(const uridoa_message *message, uint16_t type);

/* `has_records` is what that gives for the type asked for. Most callers know it already. */
response_kind response_classify(const uridoa_message *message, transport carrier, bool has_records);

/* True if the answer has an SRV record with another target than ".", which says that there is no
 * such service (RFC 2782). */
bool response_offers_service(const uridoa_message *message);

/* The first extended DNS error (RFC 8914) as safe text, such as "Signature Expired (7): key 4711".
 * NULL if there is none. The caller frees it. */
char *response_extended_error(const uridoa_message *message);

#endif
