/* A host that translates addresses may capture a client's packet twice: as it came, and one hop
 * later from the host's own address. That is one client. */
#ifndef DISCOVERY_WATCHING_NAT_COPIES_H
#define DISCOVERY_WATCHING_NAT_COPIES_H

#include "base/expiring_map.h"
#include "packet/event.h"

/* Holds the packets of the last moment that could begin a discovery. */
expiring_map *nat_copies_new(void);

/* Notes a packet, and returns true if it is the translated copy of one just before. `identity` is
 * what translation leaves alone: a sequence number, or the port with a query's id or a length. */
bool nat_copies_take(expiring_map *recent, const flow_tuple *tuple, link_sender sender,
                     uint32_t identity, uint64_t time);

#endif
