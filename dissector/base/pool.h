/* Very many items of one size. An item that is given back keeps its memory, and all but its first
 * word, until it is taken again. */
#ifndef BASE_POOL_H
#define BASE_POOL_H

#include "base/table.h"

typedef struct {
    table memory;
    size_t item_size;
    void *spare; /* a list, linked through each item's first word */
} pool;

static inline void pool_init(pool *items, size_t item_size)
{
    *items = (pool){.item_size = item_size};
    table_init(&items->memory, 0, SIZE_MAX);
}

static inline void pool_clear(pool *items)
{
    table_clear(&items->memory);
}

/* The item is not zeroed. */
static inline void *pool_take(pool *items)
{
    void *item = items->spare;
    if (item == NULL) {
        return table_take(&items->memory, items->item_size);
    }
    memcpy(&items->spare, item, sizeof item);
    return item;
}

static inline void pool_give(pool *items, void *item)
{
    memcpy(item, &items->spare, sizeof item);
    items->spare = item;
}

#endif
