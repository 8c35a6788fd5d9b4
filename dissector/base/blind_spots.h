/* Where an input cannot show a response, so that silence proves nothing: at its end, in a hole
 * between two files, and on a TCP connection whose receiver got bytes that the capture lacks. */
#ifndef BASE_BLIND_SPOTS_H
#define BASE_BLIND_SPOTS_H

#include "base/address.h"
#include "base/recent_table.h"

typedef struct {
    GArray *holes;       /* of uint64_t: each time after which nothing was captured for a while */
    recent_table losses; /* of uint64_t: the time of the last loss, by the receiver's socket */
} blind_spots;

void blind_spots_init(blind_spots *spots);
void blind_spots_clear(blind_spots *spots);

/* Notes that the capture stops after `time`, for a while or for good. */
void blind_spots_add_hole(blind_spots *spots, uint64_t time);

/* The start of the first hole at or after `time`, or UINT64_MAX. */
uint64_t blind_spots_next_hole(const blind_spots *spots, uint64_t time);

/* Notes that a TCP socket has acknowledged bytes that the capture lacks. */
void blind_spots_add_loss(blind_spots *spots, const address *receiver, uint16_t port,
                          uint64_t time);

/* True if that socket has done so at or after `time`. */
bool blind_spots_have_loss(const blind_spots *spots, const address *receiver, uint16_t port,
                           uint64_t time);

#endif
