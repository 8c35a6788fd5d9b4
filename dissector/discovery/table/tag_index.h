/* Finds the discoveries of a client that have a tag, the one filed last first. */
#ifndef DISCOVERY_TABLE_TAG_INDEX_H
#define DISCOVERY_TABLE_TAG_INDEX_H

#include "base/hash_index.h"
#include "base/pool.h"

#include <sys/queue.h>

typedef struct {
    hash_index by_tag; /* of tag_list */
    pool lists;
    LIST_HEAD(, filing) filings;
    uint64_t filed; /* so far */
    size_t memory;
} tag_index;

/* One discovery in the list of one tag. */
typedef struct tag_link {
    LIST_ENTRY(tag_link) link;
    struct tag_list *list;
    struct filing *filing;
} tag_link;

/* One discovery under all its tags. */
typedef struct filing {
    LIST_ENTRY(filing) link;
    void *item;
    uint64_t order; /* higher for a later one */
    size_t size;
    size_t count;
    tag_link links[];
} filing;

void tag_index_init(tag_index *index);
void tag_index_clear(tag_index *index);

/* `client` only tells the clients apart. The index owns the result. */
filing *tag_index_add(tag_index *index, const void *client, const uint64_t *tags, size_t count,
                      void *item);

/* Does nothing for NULL. */
void tag_index_remove(tag_index *index, filing *filed);

/* The start of the tag's list, or NULL. */
const tag_link *tag_index_find(const tag_index *index, const void *client, uint64_t tag);

#endif
