/* Where each client has lately had a reply from. A remedy must not call such a host retired. */
#ifndef DISCOVERY_JUDGING_RECENT_REPLIES_H
#define DISCOVERY_JUDGING_RECENT_REPLIES_H

#include "base/address.h"
#include "base/recent_table.h"

typedef struct {
    address peer;
    uint16_t port;
    transport transport;
    uint64_t time;
} recent_reply;

typedef recent_table recent_replies; /* of recent_reply */

/* `host` is a name, or an address as text. */
void recent_replies_add(recent_replies *all, const address *client, const char *host,
                        const recent_reply *added);

/* The last from that host, or NULL. */
const recent_reply *recent_replies_find(recent_replies *all, const address *client,
                                        const char *host, uint64_t time);

#endif
