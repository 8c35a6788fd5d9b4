/* A record set and its signatures that are in date, packed so that equal ones have equal bytes. A
 * resolver fetches keys after the answer that needs them, so a set waits in this form to the end.
 */
#ifndef DNSSEC_SIGNED_SET_H
#define DNSSEC_SIGNED_SET_H

#include "cursor.h"
#include "pipeline/set_collector.h"

/* Replaces the contents of `packed`. Returns the finding for a set of which no signature is in date
 * at `seconds`; `packed` is then of no use. */
uridoa_findings signed_set_pack(GByteArray *packed, const record_set *set, uint64_t seconds);

/* When the set was seen; for a zone file, now. */
uint64_t signed_set_time(const record_set *set);

/* It borrows the packed bytes. */
typedef struct {
    uridoa_name owner;
    uint16_t type;
    uint16_t rr_class;
    bool has_more;  /* signatures, beyond the limit */
    cursor records; /* each for signed_set_next() */
    cursor signatures;
} signed_set;

signed_set signed_set_unpack(const uint8_t *packed, size_t size);

/* The RDATA of the next record or signature. */
static inline cursor signed_set_next(cursor *list)
{
    return cursor_split(list, cursor_u16(list));
}

#endif
