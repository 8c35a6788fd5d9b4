/* Table hashing. The seed differs on each run, so a capture cannot be built to collide. */
#ifndef BASE_HASH_H
#define BASE_HASH_H

#include <stddef.h>
#include <stdint.h>

/* Call once, before any thread starts. */
void hash_seed_randomly(void);

uint64_t hash_bytes(const void *bytes, size_t size);

/* The hash of more bytes that follow those of `hash`. */
uint64_t hash_more(uint64_t hash, const void *bytes, size_t size);

#endif
