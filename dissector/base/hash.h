/* Table hashing. The seed differs on each run, so a capture cannot be built to collide. */
#ifndef BASE_HASH_H
#define BASE_HASH_H

#include <stdbool.h>
#include <stdint.h>
#include <string.h>

uint64_t hash_bytes(const void *bytes, size_t size);

/* The hash of more bytes that follow those of `hash`, to which a number may have been added. */
uint64_t hash_more(uint64_t hash, const void *bytes, size_t size);

/* The same for a number, at less cost. */
static inline uint64_t hash_mix(uint64_t hash, uint64_t number)
{
    const uint64_t odd = UINT64_C(0x9e3779b97f4a7c15);
    hash = (hash ^ number) * odd;
    hash = (hash ^ hash >> 32) * odd;
    return hash ^ hash >> 32;
}

#endif
