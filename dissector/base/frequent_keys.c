#include "base/frequent_keys.h"

#include "base/bounds.h"

/* The threshold doubles after each so many keys. So a few thousand get in, however long the input.
 */
enum { FIRST_THRESHOLD = 4, KEYS_PER_DOUBLING = 1024, DOUBLINGS_MOST = 60 };

void frequent_keys_init(frequent_keys *frequent)
{
    table_init(&frequent->candidates, sizeof(uint64_t), LIMIT_CANDIDATE_BYTES);
    frequent->admitted = 0;
}

void frequent_keys_clear(frequent_keys *frequent)
{
    table_clear(&frequent->candidates);
}

/* Halves every count, and forgets the keys that came only once. */
static void thin_out(table *candidates)
{
    table full = *candidates;
    table_init(candidates, full.value_size, full.budget);
    for (size_t at = 0; at < table_count(&full); at++) {
        const uint64_t *count = table_at(&full, at);
        table_key key = {.kind = table_kind_of(count), .hash = table_hash_of(count)};
        key.head = table_key_bytes(&full, count, &key.head_size);
        if (*count > 1) {
            *(uint64_t *)table_get(candidates, &key) = *count / 2;
        }
    }
    table_clear(&full);
}

void *frequent_keys_get(frequent_keys *frequent, table *things, const table_key *key,
                        uint64_t count)
{
    void *value = table_get(things, key);
    if (value != NULL) {
        return value;
    }
    uint64_t *so_far = NULL;
    while ((so_far = table_get(&frequent->candidates, key)) == NULL) {
        thin_out(&frequent->candidates);
    }
    *so_far += count;
    if (*so_far < (uint64_t)FIRST_THRESHOLD
                      << MIN(frequent->admitted / KEYS_PER_DOUBLING, DOUBLINGS_MOST)) {
        return NULL;
    }
    frequent->admitted++;
    things->budget = SIZE_MAX;
    value = table_get(things, key);
    things->budget = things->used;
    return value;
}
