/* A record set and its signatures that are in date, packed so that equal ones have equal bytes. A
 * resolver fetches keys after the answer that needs them, so a set waits in this form to the end.
 */
#ifndef DNSSEC_SIGNED_SET_H
#define DNSSEC_SIGNED_SET_H

#include "cursor.h"
#include "pipeline/set_collector.h"

/* Replaces the contents of `packed`. If the set has signatures, but none that could count at
 * `seconds`, returns the finding. */
uridoa_findings signed_set_pack(GByteArray *packed, const record_set *set, uint64_t seconds);

/* When the set was seen; for a zone file, now. */
uint64_t signed_set_time(const record_set *set);

/* It borrows the packed bytes. */
typedef struct {
    uridoa_name owner;
    uint16_t type;
    uint16_t rr_class;
    bool has_more;  /* signatures or records than the limits */
    cursor records; /* each for signed_set_next() */
    cursor signatures;
} signed_set;

signed_set signed_set_unpack(const uint8_t *packed, size_t size);

/* Takes the first label off, unless it is the root. */
static inline void name_go_up(uridoa_name *name)
{
    uint8_t size = name->length > 1 ? (uint8_t)(name->wire[0] + 1) : 0;
    name->length = (uint8_t)(name->length - size);
    memmove(name->wire, name->wire + size, name->length);
}

enum { SIGNED_SET_DIGEST_SIZE = 32 };

/* Of all but its signatures. */
void signed_set_digest(const signed_set *set, uint8_t digest[SIGNED_SET_DIGEST_SIZE]);

void signed_set_append(GByteArray *list, cursor rdata);

/* The RDATA of the next record or signature. */
static inline cursor signed_set_next(cursor *list)
{
    return cursor_split(list, cursor_u16(list));
}

#endif
