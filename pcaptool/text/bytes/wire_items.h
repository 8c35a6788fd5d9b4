/* Works out what pasted bytes are: DNS messages, packets that carry them, or one record's RDATA. */
#ifndef TEXT_BYTES_WIRE_ITEMS_H
#define TEXT_BYTES_WIRE_ITEMS_H

#include "text/bytes/byte_runs.h"
#include "text/files/text_item.h"

typedef struct {
    GArray *items; /* of text_item; `line` holds the offset of each in the text */
    GPtrArray *copies;
    unsigned other_packets; /* that hold no DNS */
    bool swapped;           /* some bytes made sense only with each pair swapped */
    GArray *failures;       /* of size_t: the offsets of the runs that made no sense */
} wire_items;

/* `type` is 0 unless the user named that of the RDATA. */
void wire_items_init(wire_items *found, const GArray *runs, uint16_t type);
void wire_items_clear(wire_items *found);

/* True for just one whole message, or for a packet. */
bool wire_is_whole(const GByteArray *bytes);

#endif
