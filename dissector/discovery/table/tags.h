/* A tag stands for something that a packet may name: a host, a domain, an address or a port. A
 * discovery has the tags of every packet that could belong to it. A tag is only a hash, so it finds
 * candidates, and the rules of discovery/following decide. */
#ifndef DISCOVERY_TABLE_TAGS_H
#define DISCOVERY_TABLE_TAGS_H

#include "base/bounds.h"
#include "discovery/table/entry.h"
#include "discovery/watching/address_history.h"

/* As many as the largest discovery has. */
enum { TAGS_MOST = 2 * LIMIT_HOSTS + LIMIT_TARGETS + LIMIT_TARGET_ADDRESSES + 4 * LIMIT_STEPS + 2 };

typedef struct {
    size_t count;
    uint64_t tags[TAGS_MOST];
} tag_set;

/* Each function fills `set`. The first two give the tags of a discovery. */
void tags_of_discovery(tag_set *set, const discovery *disc);
void tags_of_unanswered_lookup(tag_set *set, const discovery_entry *entry);

/* The tags of the discoveries that a DNS message may belong to. */
void tags_of_question(tag_set *set, const dns_question *asked);

/* The tags of the discoveries that may have the packet's connection already. `outbound` is true if
 * the client sent the packet. */
void tags_of_connection(tag_set *set, const packet_event *pkt, bool outbound);

/* The tags of the discoveries whose client may begin an attempt with the packet. */
void tags_of_attempt(tag_set *set, const packet_event *pkt, const address_history *history);

/* The tag of every Kerberos discovery. */
void tags_of_kerberos(tag_set *set);

#endif
