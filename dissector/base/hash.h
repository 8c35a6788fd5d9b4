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

/* For keys. Many are a few words that were only just written, and memcmp()'s wide loads would wait
 * until those had reached the cache. */
static inline bool same_bytes(const void *left, const void *right, size_t size)
{
    enum { WORD = sizeof(uint64_t), WORDS_MOST = 6 };
    if (size % WORD != 0 || size / WORD > WORDS_MOST) {
        return memcmp(left, right, size) == 0;
    }
    for (size_t at = 0; at < size; at += WORD) {
        if (memcmp((const char *)left + at, (const char *)right + at, WORD) != 0) {
            return false;
        }
    }
    return true;
}

#endif
