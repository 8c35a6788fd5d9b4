/* Makes the packets of DNS exchanges that never took place, between two addresses that are reserved
 * for documentation (RFC 5737). */
#ifndef CAPTURE_MADE_PACKETS_H
#define CAPTURE_MADE_PACKETS_H

#include "capture/batch.h"
#include "cursor.h"

/* Zero it to begin. */
typedef struct {
    uint64_t frames;
    uint16_t exchanges;
} packet_maker;

/* Adds Ethernet frames for a query and its response, of which one may be empty. A message that is
 * too large for plain UDP goes over a TCP connection. */
void made_packets_add(packet_maker *maker, batch *frames, cursor query, cursor response, bool mdns);

#endif
