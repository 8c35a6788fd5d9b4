/* A table of distinct things: byte-string keys, each with a value of fixed size. Nothing is ever
 * removed or moved, so a value's address is good for the table's life. It is our own rather than
 * GLib's because it must stay within a budget, and find an entry in two memory accesses. */
#ifndef BASE_TABLE_H
#define BASE_TABLE_H

#include "base/hash_index.h"

#include <glib.h>
#include <string.h>

typedef struct {
    hash_index index;
    GPtrArray *values; /* in the order of their first use */
    GArray *chunks;    /* of pages */
    uint8_t *spare;    /* the unused end of the last chunk */
    size_t spare_size;
    size_t value_size;
    size_t used; /* bytes */
    size_t budget;
} table;

/* The key is a number, and the bytes of `head` followed by those of `tail`. That saves callers from
 * joining them, and a comparison from waiting on what was only just written. Equal keys in one
 * table must have equal hashes, however those are made. */
typedef struct {
    uint32_t kind;
    uint32_t hash;
    const void *head;
    size_t head_size;
    const void *tail;
    size_t tail_size;
} table_key;

table_key table_key_of(uint32_t kind, const void *head, size_t head_size, const void *tail,
                       size_t tail_size);

void table_init(table *things, size_t value_size, size_t budget);
void table_clear(table *things);

/* NULL if the key is absent. */
void *table_find(const table *things, const table_key *key);

/* Adds the key, with a zeroed value, if it is absent. NULL if that would exceed the budget. */
void *table_get(table *things, const table_key *key);

/* Begins to prefetch an entry ahead of its use, as hash_index_prefetch() does. */
void table_prefetch(table *things, uint32_t hash, size_t key_size);

/* Takes bytes that a value owns from the budget. False if they do not fit. */
bool table_charge(table *things, size_t size);

/* The same, but it also gives that many zeroed bytes, which last as long as the table; or NULL. */
void *table_take(table *things, size_t size);

static inline size_t table_count(const table *things)
{
    return things->values->len;
}

static inline void *table_at(const table *things, size_t index)
{
    return things->values->pdata[index];
}

uint32_t table_kind_of(const void *value);
uint32_t table_hash_of(const void *value);
uint32_t table_index_of(const void *value);
const uint8_t *table_key_bytes(const table *things, const void *value, size_t *size);

/* Orders two values by their keys. */
int table_compare(const table *things, const void *left, const void *right);

/* The values in the order of their keys. The caller releases the array. */
GPtrArray *table_sorted(const table *things);

#endif
