/* Finds items by a hash. It holds only pointers, and the caller's comparison proves a match. It is
 * our own because GLib's table cannot be fetched ahead of use. */
#ifndef BASE_HASH_INDEX_H
#define BASE_HASH_INDEX_H

#include "base/pages.h"
#include <stdbool.h>
#include <stdint.h>

enum { INDEX_PREFETCH_LAG = 2 };

/* It is packed, since an index may have millions. */
typedef struct __attribute__((packed)) {
    void *item; /* NULL in an empty slot */
    uint32_t hash;
} index_slot;

typedef struct {
    index_slot *slots;
    size_t mask;
    size_t count;
    struct {
        uint32_t hash;
        uint32_t size;
    } coming[INDEX_PREFETCH_LAG]; /* the items whose slots are being fetched */
    size_t fetches;
} hash_index;

void hash_index_init(hash_index *index);
void hash_index_clear(hash_index *index);
void hash_index_add(hash_index *index, uint64_t hash, void *item);

/* The item must be in the index, under this hash. */
void hash_index_remove(hash_index *index, uint64_t hash, const void *item);

/* The item with this hash for which `matches` is true, or NULL. */
static inline void *hash_index_find(const hash_index *index, uint64_t hash,
                                    bool (*matches)(const void *item, const void *key),
                                    const void *key)
{
    for (size_t at = hash; index->slots[at & index->mask].item != NULL; at++) {
        const index_slot *slot = &index->slots[at & index->mask];
        if (slot->hash == (uint32_t)hash && matches(slot->item, key)) {
            return slot->item;
        }
    }
    return NULL;
}

static inline void hash_index_prefetch_slot(const hash_index *index, uint64_t hash)
{
    prefetch_line(&index->slots[hash & index->mask]);
}

/* A lookup in a large index waits on memory twice: for the slot, and then for the item. This begins
 * to fetch the slot for `hash`; and INDEX_PREFETCH_LAG calls later, the item's first `size` bytes.
 */
void hash_index_prefetch(hash_index *index, uint64_t hash, size_t size);

#endif
