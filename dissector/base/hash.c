#include "base/hash.h"

#include <glib.h>
#define XXH_INLINE_ALL /* so that a key of fixed size gets code for that size */
/* Read with memcpy(). The default of xxHash 0.8.3 breaks the aliasing rules, and gcc 14 then hashes
 * a key before it has been written. */
#define XXH_FORCE_MEMORY_ACCESS 0
#include <xxhash.h>

/* Written once, when the program or the plugin is loaded. */
static uint8_t secret[XXH3_SECRET_DEFAULT_SIZE];

__attribute__((constructor)) static void choose_secret(void)
{
    for (size_t at = 0; at < sizeof secret; at++) {
        secret[at] = (uint8_t)g_random_int();
    }
}

uint64_t hash_bytes(const void *bytes, size_t size)
{
    return XXH3_64bits_withSecret(bytes, size, secret, sizeof secret);
}

uint64_t hash_more(uint64_t hash, const void *bytes, size_t size)
{
    /* Between two seeds that are alike, a few changed bits in the bytes could cancel the
     * difference. And for a longer part, XXH3 would first make a table of its own from the seed. */
    enum { PART = 128 };
    const uint8_t *part = bytes;
    hash = hash_mix(hash, size);
    for (; size > PART; part += PART, size -= PART) {
        hash = XXH3_64bits_withSeed(part, PART, hash);
    }
    return XXH3_64bits_withSeed(part, size, hash);
}
