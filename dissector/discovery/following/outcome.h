/* The kinds of step in a discovery, and how each can end. */
#ifndef DISCOVERY_FOLLOWING_OUTCOME_H
#define DISCOVERY_FOLLOWING_OUTCOME_H

#include <stdbool.h>
#include <stdint.h>

typedef enum {
    STEP_URI,
    STEP_SRV,
    STEP_ADDRESS,
    STEP_DNS_TCP,   /* the connection for a retry over TCP */
    STEP_NEIGHBOUR, /* ARP or neighbour discovery for a target */
    STEP_CONNECTION,
    STEP_KIND_COUNT,
} step_kind;

typedef enum {
    STEP_UNKNOWN, /* it still waits, or the capture does not show */
    STEP_ANSWERED,
    STEP_REPLIED,
    STEP_ACCEPTED, /* a connection, on which nothing has come back yet */
    STEP_NEGATIVE,
    STEP_REDIRECTED, /* an alias or a referral */
    STEP_TRUNCATED,
    STEP_DAMAGED,
    STEP_ERROR,
    STEP_SILENT,
    STEP_REFUSED,
    STEP_ALERT,
    STEP_WRONG_ANSWER,
    STEP_WRONG_SERVICE,
    STEP_UNAVAILABLE,
    STEP_REPLY_LOST,
    STEP_OUTCOME_COUNT,
} step_outcome;

typedef enum {
    REPLY_OTHER,
    REPLY_TICKET,
    REPLY_ERROR,
    REPLY_ENCRYPTED,
    REPLY_KIND_COUNT
} reply_kind;

typedef struct {
    reply_kind kind;
    uint32_t error_code; /* of a KRB-ERROR */
} target_reply;

/* True if the step failed. */
static inline bool outcome_is_bad(step_outcome outcome)
{
    static const bool bad[STEP_OUTCOME_COUNT] = {
        [STEP_ERROR] = true,       [STEP_SILENT] = true,       [STEP_REFUSED] = true,
        [STEP_ALERT] = true,       [STEP_WRONG_ANSWER] = true, [STEP_WRONG_SERVICE] = true,
        [STEP_UNAVAILABLE] = true, [STEP_REPLY_LOST] = true};
    return bad[outcome];
}

#endif
