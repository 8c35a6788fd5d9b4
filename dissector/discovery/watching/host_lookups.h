/* Each client's latest lookup of a host's addresses. A client whose KDC is named in krb5.conf makes
 * that lookup before its first request, when no discovery has begun that could take it. */
#ifndef DISCOVERY_WATCHING_HOST_LOOKUPS_H
#define DISCOVERY_WATCHING_HOST_LOOKUPS_H

#include "base/address.h"
#include "base/recent_table.h"
#include "base/stamp.h"

#include <uridoa/message.h>

/* The queries for A and AAAA records of one name, with their retries. */
typedef struct {
    uint64_t name_hash;
    stamp asked;
    uint64_t last_query;
    uint64_t answered; /* when; 0 before */
    address server;    /* the first that was asked */
    address answerer;
} host_lookup;

/* `lookups` has a host_lookup for each client. Takes any message. */
void host_lookups_take(recent_table *lookups, const uridoa_message *message,
                       const flow_tuple *tuple, stamp when);

/* NULL if the client has made none. */
const host_lookup *host_lookups_find(const recent_table *lookups, const address *client);

#endif
