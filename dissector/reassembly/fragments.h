/* Puts fragmented IP datagrams together. */
#ifndef REASSEMBLY_FRAGMENTS_H
#define REASSEMBLY_FRAGMENTS_H

#include "packet/packet.h"

typedef struct fragments fragments;

/* `counts`, indexed by counter, takes what is skipped and dropped. */
fragments *fragments_new(uint64_t *counts);
void fragments_free(fragments *waiting);

/* Takes a fragment. If that completes a datagram, `found` becomes the datagram's payload, good
 * until the next call, and `protocol` says what it is. */
bool fragments_add(fragments *waiting, packet *found, stamp when, uint8_t *protocol);

/* The frames that the last whole datagram came in. */
const uint64_t *fragments_last_frames(const fragments *waiting, size_t *count);

#endif
