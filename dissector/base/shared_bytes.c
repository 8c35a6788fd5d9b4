#include "base/shared_bytes.h"

#include <glib.h>
#include <string.h>

enum { OVERHEAD = sizeof(shared_bytes) + 3 * sizeof(index_slot) };

typedef struct {
    const uint8_t *bytes;
    size_t size;
} wanted_bytes;

void byte_store_init(byte_store *store)
{
    *store = (byte_store){0};
    hash_index_init(&store->index);
}

static void free_string(shared_bytes *held)
{
    g_free(held->derived);
    g_free(held);
}

void byte_store_clear(byte_store *store)
{
    for (size_t at = 0; at <= store->index.mask; at++) {
        if (store->index.slots[at].item != NULL) {
            free_string(store->index.slots[at].item);
        }
    }
    hash_index_clear(&store->index);
}

static bool has_bytes(const void *item, const void *key)
{
    const shared_bytes *held = item;
    const wanted_bytes *wanted = key;
    return held->size == wanted->size && memcmp(held->bytes, wanted->bytes, held->size) == 0;
}

shared_bytes *byte_store_hold(byte_store *store, const uint8_t *bytes, size_t size, uint64_t hash)
{
    shared_bytes *held =
        hash_index_find(&store->index, hash, has_bytes, &(wanted_bytes){bytes, size});
    if (held == NULL) {
        held = g_malloc(sizeof *held + size);
        *held = (shared_bytes){.hash = hash, .size = (uint32_t)size};
        memcpy(held->bytes, bytes, size);
        hash_index_add(&store->index, hash, held);
        store->memory += OVERHEAD + size;
    }
    held->holders++;
    return held;
}

void *byte_store_derive(byte_store *store, shared_bytes *held, size_t size)
{
    store->memory += size;
    held->derived_size = (uint32_t)size;
    held->derived = g_malloc(size);
    return held->derived;
}

void byte_store_release(byte_store *store, shared_bytes *held)
{
    if (held == NULL || --held->holders > 0) {
        return;
    }
    shared_bytes **place = &store->released[store->release_count++ % BYTE_STORE_SPARES];
    shared_bytes *oldest = *place;
    *place = held;
    held->holders = 1;
    if (oldest != NULL && --oldest->holders == 0) {
        hash_index_remove(&store->index, oldest->hash, oldest);
        store->memory -= OVERHEAD + oldest->size + oldest->derived_size;
        free_string(oldest);
    }
}
