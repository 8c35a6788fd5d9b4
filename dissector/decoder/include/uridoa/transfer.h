/* Where a zone transfer stands, by its SOA records (RFC 5936, section 2.2; RFC 1995, section 4). */
#ifndef URIDOA_TRANSFER_H
#define URIDOA_TRANSFER_H

#include "uridoa/rrset.h"

typedef enum {
    URIDOA_TRANSFER_NEW,
    URIDOA_TRANSFER_OPENED,   /* by an SOA; the next record tells what kind it is */
    URIDOA_TRANSFER_COPYING,  /* the whole zone */
    URIDOA_TRANSFER_DELETING, /* this and the next take turns in an incremental one */
    URIDOA_TRANSFER_ADDING,
    URIDOA_TRANSFER_JOINED,  /* its beginning was missed, so nothing is known */
    URIDOA_TRANSFER_COPIED,  /* it has ended, and gave the whole zone */
    URIDOA_TRANSFER_PATCHED, /* it has ended, and gave changes */
} uridoa_transfer_phase;

/* Zero it to begin. */
typedef struct {
    uridoa_transfer_phase phase;
    uint32_t serial; /* that it leads to */
} uridoa_transfer;

/* Moves past a record of the answer section. */
void uridoa_transfer_step(uridoa_transfer *transfer, const uridoa_message *message,
                          const uridoa_rr *rr);

/* Moves past a message, and marks those of its members that it deletes. `members` may be some of
 * them, in the order of the message. */
void uridoa_transfer_follow(uridoa_transfer *transfer, const uridoa_message *message,
                            uridoa_member *members, size_t count);

static inline bool uridoa_transfer_has_ended(const uridoa_transfer *transfer)
{
    return transfer->phase >= URIDOA_TRANSFER_COPIED;
}

#endif
