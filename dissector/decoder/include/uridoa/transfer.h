/* Where a zone transfer stands, by its SOA records (RFC 5936, section 2.2; RFC 1995, section 4). */
#ifndef URIDOA_TRANSFER_H
#define URIDOA_TRANSFER_H

#include "uridoa/rrset.h"

URIDOA_BEGIN_DECLS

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

/* Moves `transfer` past the record `rr` in the answer section of `message`. */
void uridoa_transfer_step(uridoa_transfer *transfer, const uridoa_message *message,
                          const uridoa_rr *rr);

/* Moves `transfer` past `message`, and marks those of the `count` `members` that it deletes. They
 * may be only some of its members, in its order; or NULL, with a count of 0. */
void uridoa_transfer_follow(uridoa_transfer *transfer, const uridoa_message *message,
                            uridoa_member *members, size_t count);

/* Returns true if `transfer` has had its last record. */
static inline bool uridoa_transfer_has_ended(const uridoa_transfer *transfer)
{
    return transfer->phase >= URIDOA_TRANSFER_COPIED;
}

URIDOA_END_DECLS

#endif
