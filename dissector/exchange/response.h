/* What a response says of its question. */
#ifndef EXCHANGE_RESPONSE_H
#define EXCHANGE_RESPONSE_H

#include "base/address.h"

#include <uridoa/message.h>

typedef enum {
    RESPONSE_RECORDS,
    RESPONSE_NO_DATA,
    RESPONSE_NO_NAME,
    RESPONSE_ALIAS, /* and nothing about the name that it leads to */
    RESPONSE_REFERRAL,
    RESPONSE_UPWARD,     /* a referral that leads no nearer to the name: a lame server's refusal */
    RESPONSE_TRUNCATED,  /* which a client throws away */
    RESPONSE_DAMAGED,    /* before any record of the type asked for */
    RESPONSE_OTHER_TYPE, /* records of another type alone, as a broken forwarder gives */
    RESPONSE_ERROR,
    RESPONSE_KIND_COUNT,
} response_kind;

/* True if the answer section has a record of this type. */
bool response_has_answer(const uridoa_message *message, uint16_t type);

/* `has_records` is what that gives for the type asked for. Most callers know it already. */
response_kind response_classify(const uridoa_message *message, transport carrier, bool has_records);

#endif
