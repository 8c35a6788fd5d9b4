/* Lets a full table still take the keys that come often. Keys that the table refuses are counted
 * here for a while, and one that reaches a threshold gets room beyond the table's budget. What it
 * had before that is lost, so the table's counts are then lower bounds. */
#ifndef BASE_FREQUENT_KEYS_H
#define BASE_FREQUENT_KEYS_H

#include "base/table.h"

typedef struct {
    table candidates; /* of uint64_t */
    size_t admitted;
} frequent_keys;

void frequent_keys_init(frequent_keys *frequent);
void frequent_keys_clear(frequent_keys *frequent);

/* Like table_get(), for `count` occurrences of the key. */
void *frequent_keys_get(frequent_keys *frequent, table *things, const table_key *key,
                        uint64_t count);

#endif
