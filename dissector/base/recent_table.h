/* A table that forgets its older half when it is full, and counts what it forgot. */
#ifndef BASE_RECENT_TABLE_H
#define BASE_RECENT_TABLE_H

#include "base/table.h"

typedef struct {
    table current;
    table previous;
    uint64_t forgotten; /* entries; one that was used again meanwhile is still there */
} recent_table;

void recent_table_init(recent_table *things, size_t value_size, size_t budget);
void recent_table_clear(recent_table *things);

/* NULL if the key is absent. A value's address is good until the next one is added. */
void *recent_table_find(const recent_table *things, const table_key *key);

/* Adds the key, with a zeroed value, if it is absent. */
void *recent_table_get(recent_table *things, const table_key *key);

#endif
