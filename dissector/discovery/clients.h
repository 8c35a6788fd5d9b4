/* Whose discovery a packet belongs to. A client may ask from one address and connect from another:
 * through a forwarder on its loopback, or over the other version of IP. */
#ifndef DISCOVERY_CLIENTS_H
#define DISCOVERY_CLIENTS_H

#include "base/bounds.h"
#include "discovery/discovery.h"

enum { CLIENT_ADDRESSES_MOST = 4 };

/* A discovery, with its places in the tracer's indexes. */
typedef struct {
    uint64_t serial; /* from 1; it stands first, and so is the key of an index */
    discovery open;
    GList age;
    size_t memory;
    bool superseded; /* by a later lookup, so that it takes only the replies that it waits for */

    char *indexed_name; /* NULL once it is superseded */
    struct {
        address host;
        GList link;
    } addresses[CLIENT_ADDRESSES_MOST];
    size_t address_count;
    size_t targets_indexed; /* of the addresses of its targets */
} followed;

typedef struct clients clients;

/* Keeps the list to the addresses whose packets may matter. */
clients *clients_new(watch_list *list);
void clients_free(clients *index);

void clients_add(clients *index, followed *one);
void clients_remove(clients *index, followed *one);

/* Makes it its client's latest, and takes note of any new name and targets. */
void clients_update(clients *index, followed *one);

/* Notes that the client has this address too. */
void clients_add_address(clients *index, followed *one, const address *host);

/* The discovery that a URI lookup of `name` would go on with, or NULL. */
followed *clients_find(const clients *index, const address *client, const char *name);

/* NULL once it has ended. */
followed *clients_find_by_serial(const clients *index, uint64_t serial);

/* The latest discoveries of the client that has this address, the very latest first. */
size_t clients_latest(const clients *index, const address *host,
                      followed *found[LIMIT_CLIENT_DISCOVERIES]);

/* The discovery whose client may have sent this packet to its target from another address. */
followed *clients_find_by_target(const clients *index, const contact *sign, uint64_t time);

/* True for a URI lookup that a forwarder makes for a client on its own loopback. */
bool clients_is_forwarded(clients *index, const address *asker, link_sender sender,
                          const lookup_message *seen);

#endif
