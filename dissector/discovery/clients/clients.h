/* Whose discovery a packet belongs to. A client may ask from one address and connect from another:
 * through a forwarder on its loopback, or over the other version of IP. */
#ifndef DISCOVERY_CLIENTS_CLIENTS_H
#define DISCOVERY_CLIENTS_CLIENTS_H

#include "base/bounds.h"
#include "discovery/following/lookups.h"
#include "discovery/watching/watch_list.h"

enum { CLIENT_ADDRESSES_MOST = 4 };

/* Each has a queue, and its own time of silence after which a discovery moves on. */
typedef enum {
    PHASE_OPEN,
    PHASE_CLOSING,   /* open, but it expects nothing more */
    PHASE_PROMPTING, /* ended with a reply that asks for another request */
    PHASE_LINGERING, /* ended, but a check for the primary KDC may follow */
    PHASE_KEPT,      /* ended and reported; the client may use its answer again */
    PHASE_COUNT,
} phase;

typedef enum {
    STANDING_LATEST,     /* of its client and name */
    STANDING_CONCURRENT, /* a later one began while it was under way */
    STANDING_SUPERSEDED, /* it takes only the replies that it waits for */
} standing;

/* A discovery, with its places in the tracer's indexes. */
typedef struct {
    uint64_t serial; /* from 1; it stands first, and so is the key of an index */
    discovery open;
    GPtrArray *login; /* the requests so far that are not yet reported; see discovery/login.h */
    phase phase;
    uint64_t since; /* when it last moved in its queue */
    GList age;
    size_t memory;
    standing standing;
    bool overlaps;

    char *indexed_name; /* NULL unless it is the latest */
    struct {
        address host;
        GList link;
    } addresses[CLIENT_ADDRESSES_MOST];
    size_t address_count;
    size_t targets_indexed; /* of the addresses of its targets */
} followed;

static inline bool followed_is_open(const followed *one)
{
    return one->phase == PHASE_OPEN || one->phase == PHASE_CLOSING;
}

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

/* The latest discoveries of the client that has this address, the very latest first. Files may be
 * given out of order, so those that had not begun by `time` are left out. */
size_t clients_latest(const clients *index, const address *host, uint64_t time,
                      followed *found[LIMIT_CLIENT_DISCOVERIES]);

/* The discovery whose client may have sent this packet to its target from another address. */
followed *clients_find_by_target(const clients *index, const contact *seen, uint64_t time);

/* Whether any client is on the loopback; and the open discovery of such a one for `name`, or NULL.
 */
bool clients_has_local(const clients *index);
followed *clients_find_local(const clients *index, const char *name);

/* True for a URI lookup that a forwarder makes for a client on its own loopback. */
bool clients_is_forwarded(clients *index, const address *asker, link_sender sender,
                          const lookup_message *seen);

#endif
