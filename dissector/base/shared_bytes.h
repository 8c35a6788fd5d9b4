/* Byte strings that many holders have in common. Each is kept once, for as long as any holds it.
 * The last few that were released stay too, since they are often needed again at once. */
#ifndef BASE_SHARED_BYTES_H
#define BASE_SHARED_BYTES_H

#include "base/bounds.h"
#include "base/hash_index.h"

typedef struct {
    uint64_t hash;
    void *derived; /* NULL until byte_store_derive() */
    uint32_t derived_size;
    bool is_checked; /* for the holders to set */
    uint32_t holders;
    uint32_t size;
    uint8_t bytes[];
} shared_bytes;

enum { BYTE_STORE_SPARES = SMALL_IF_FUZZING(1024, 2) };

typedef struct {
    hash_index index;
    size_t memory;
    shared_bytes *released[BYTE_STORE_SPARES]; /* a ring, which holds each of them */
    size_t release_count;
} byte_store;

void byte_store_init(byte_store *store);

/* Frees the strings that are still held, too. */
void byte_store_clear(byte_store *store);

/* Finds or adds the string, and holds it once more. Equal strings must have equal hashes. */
shared_bytes *byte_store_hold(byte_store *store, const uint8_t *bytes, size_t size, uint64_t hash);

/* Gives room, once, for something that is worked out from the string and lives as long. */
void *byte_store_derive(byte_store *store, shared_bytes *held, size_t size);

/* Does nothing for NULL. */
void byte_store_release(byte_store *store, shared_bytes *held);

#endif
