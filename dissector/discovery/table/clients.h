/* Finds discoveries by their client, name or target. A client may ask from one address and connect
 * from another: through a forwarder on its loopback, or over the other version of IP. */
#ifndef DISCOVERY_TABLE_CLIENTS_H
#define DISCOVERY_TABLE_CLIENTS_H

#include "base/pool.h"
#include "discovery/table/entry.h"
#include "discovery/watching/watch_list.h"

typedef struct {
    watch_list *list; /* kept to the addresses whose packets may matter */
    byte_store names;
    hash_index by_name;    /* of discovery_entry, by client and name */
    hash_index by_address; /* of client_entry */
    tag_index by_tag;      /* of discovery_entry; see search.h */
    pool entries;
    GHashTable *by_target; /* from a target, and the asker's link address, to the latest entry */
    size_t local_count;    /* of discoveries whose client is on the loopback */
} clients;

void clients_init(clients *index);
void clients_clear(clients *index);
size_t clients_memory(const clients *index);

/* Begins to prefetch what a new lookup will need. */
void clients_prefetch(clients *index, const address *client, uint64_t name_hash);

/* Adds a compact discovery, watched closely until clients_note_answer(). */
void clients_add(clients *index, discovery_entry *entry, const address *client,
                 const dns_question *asked);
void clients_note_answer(clients *index, discovery_entry *entry);

/* Call it just before entry_expand(). */
void clients_note_expansion(clients *index, discovery_entry *entry);

/* Makes it its client's latest, and takes note of any new name and targets. */
void clients_update(clients *index, discovery_entry *entry);

/* Notes that the client of an expanded discovery has this address too. */
void clients_add_address(clients *index, discovery_entry *entry, const address *host);

/* Notes that an expanded discovery has ended with a reply. */
void clients_note_reply(discovery_entry *entry);

/* Tells the client's discoveries that it asks for some address. */
void clients_note_address_query(clients *index, const address *client, uint64_t time);

/* Brings an expanded discovery's `resolving_at` up to the latest of those queries. */
void clients_catch_up(discovery_entry *entry);

void clients_remove(clients *index, discovery_entry *entry);

/* The discovery that a URI lookup would go on with, or NULL. */
discovery_entry *clients_find(const clients *index, const address *client,
                              const dns_question *asked);

/* NULL if no discovery has a client with this address. */
client_entry *clients_find_address(const clients *index, const address *host);

/* Fills `found` with the discoveries whose client may have sent this packet to its target from
 * another address, and returns their number. */
enum { CLIENTS_BY_TARGET_MOST = 3 };
size_t clients_find_by_target(const clients *index, const packet_event *pkt, uint64_t time,
                              discovery_entry *found[CLIENTS_BY_TARGET_MOST]);

#endif
