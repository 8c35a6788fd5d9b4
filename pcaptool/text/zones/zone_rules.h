/* Holds the records of a text until their zone has ended, and then judges them as a server would.
 * Any later line may matter: the SOA record, a CNAME, a delegation or a signature. */
#ifndef TEXT_ZONES_ZONE_RULES_H
#define TEXT_ZONES_ZONE_RULES_H

#include "text/lines/record_reader.h"

typedef struct held_zone held_zone;

/* `counts` is indexed by counter. With `with_soa`, a zone comes out as a transfer does. */
held_zone *held_zone_new(bool with_soa, uint64_t *counts);
void held_zone_free(held_zone *zone);

/* False if the record must wait until those before it have been given out: it begins another zone,
 * or there is no more room. */
bool held_zone_add(held_zone *zone, const text_record *record);

/* Judges what it holds. `text` is the summary so far. */
void held_zone_close(held_zone *zone, const record_summary *text);

/* False once all are given out, and it is ready for the next zone. */
bool held_zone_next(held_zone *zone, text_item *item);

#endif
