/* Follows TCP connections, and hands on the DNS messages in them. */
#ifndef REASSEMBLY_STREAMS_H
#define REASSEMBLY_STREAMS_H

#include "base/blind_spots.h"
#include "packet/packet.h"
#include "packet/payload.h"

typedef struct streams streams;

/* `counts`, indexed by counter, takes what is skipped, lost and dropped. `spots` may be NULL. */
streams *streams_new(uint64_t *counts, blind_spots *spots, payload_handler *handle, void *context);

/* Hands on what can be saved of the connections that are still open. */
void streams_free(streams *tcp);

void streams_add(streams *tcp, const packet *segment, stamp when);

#endif
