#include "base/hash_index.h"

enum { FIRST_SLOTS = 64 };

void hash_index_init(hash_index *index)
{
    *index = (hash_index){.slots = pages_allocate(FIRST_SLOTS * sizeof(index_slot)).bytes,
                          .mask = FIRST_SLOTS - 1};
}

void hash_index_clear(hash_index *index)
{
    pages_free((pages){index->slots, (index->mask + 1) * sizeof(index_slot)});
}

static void place(hash_index *index, index_slot added)
{
    size_t at = added.hash;
    while (index->slots[at & index->mask].item != NULL) {
        at++;
    }
    index->slots[at & index->mask] = added;
}

static void grow(hash_index *index)
{
    hash_index smaller = *index;
    index->mask = 2 * smaller.mask + 1;
    index->slots = pages_allocate((index->mask + 1) * sizeof(index_slot)).bytes;
    for (size_t at = 0; at <= smaller.mask; at++) {
        if (smaller.slots[at].item != NULL) {
            place(index, smaller.slots[at]);
        }
    }
    hash_index_clear(&smaller);
}

void hash_index_add(hash_index *index, uint64_t hash, void *item)
{
    if (++index->count > index->mask / 3 * 2) {
        grow(index);
    }
    place(index, (index_slot){item, (uint32_t)hash});
}

/* Later items move back into the gap, unless that would put them before their own slot. */
void hash_index_remove(hash_index *index, uint64_t hash, const void *item)
{
    index_slot *slots = index->slots;
    const size_t mask = index->mask;
    size_t gap = hash;
    while (slots[gap & mask].item != item) {
        gap++;
    }
    for (size_t at = gap + 1; slots[at & mask].item != NULL; at++) {
        if (((at - slots[at & mask].hash) & mask) >= at - gap) {
            slots[gap & mask] = slots[at & mask];
            gap = at;
        }
    }
    slots[gap & mask].item = NULL;
    index->count--;
}

void hash_index_prefetch(hash_index *index, uint64_t hash, size_t size)
{
    size_t turn = index->fetches++ % INDEX_PREFETCH_LAG;
    uint32_t earlier = index->coming[turn].hash;
    for (size_t at = earlier; index->slots[at & index->mask].item != NULL; at++) {
        if (index->slots[at & index->mask].hash == earlier) {
            prefetch_bytes(index->slots[at & index->mask].item, index->coming[turn].size);
            break;
        }
    }
    index->coming[turn].hash = (uint32_t)hash;
    index->coming[turn].size = (uint32_t)size;
    hash_index_prefetch_slot(index, hash);
}
