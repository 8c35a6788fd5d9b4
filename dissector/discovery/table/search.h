/* Goes through the discoveries of one client that a packet may belong to, the latest first.
 *
 * Most clients have only a few discoveries, and those are simply all offered. A forwarder or a NAT
 * has thousands. Its older ones are filed under their tags when a search first needs that, so the
 * cost of a packet does not grow with the client's other lookups. */
#ifndef DISCOVERY_TABLE_SEARCH_H
#define DISCOVERY_TABLE_SEARCH_H

#include "discovery/table/discovery_table.h"
#include "discovery/table/tags.h"

/* A name has 127 labels at most, and its question a tag for each. */
enum { SEARCH_LISTS_MOST = 128 };

/* Fill `wanted`, and then call search_begin(). Nothing may be added to the table, updated or
 * forgotten while a search goes on. */
typedef struct {
    tag_set wanted;
    discovery_table *discoveries;
    client_entry *client;
    uint64_t time;
    bool expands;
    bool was_cut; /* one tag had more discoveries than are offered */
    client_place
        *place; /* the next in the client's list; NULL once the search has turned to tags */
    unsigned unfiled_left;
    size_t list_count;
    struct {
        const tag_link *next;
        unsigned left;
    } lists[SEARCH_LISTS_MOST];
} search;

typedef enum { SEARCH_EXPANDED, SEARCH_ALL } search_scope;

/* With SEARCH_ALL, a compact discovery is expanded if it has a wanted tag. Files may be
 * given out of order, so a discovery that had not begun by `time` is left out. */
void search_begin(search *finder, discovery_table *discoveries, const address *client,
                  search_scope scope, uint64_t time);

/* NULL after the last. */
discovery_entry *search_next(search *finder);

/* Call it if the search gave nothing that fits. If it was cut, the client counts as dropped. */
void search_give_up(const search *finder);

#endif
