#include "base/table.h"

#include "base/hash.h"
#include "base/pages.h"

#include <string.h>

enum { FIRST_CHUNK_SIZE = 2048, ALIGNMENT = 16 };

/* In memory, an entry is this header, the value, and then the key. */
typedef struct {
    uint32_t kind;
    uint32_t hash;
    uint32_t index;
    uint32_t key_size;
} header;

/* A key, with the size of the value that stands before it in an entry. */
typedef struct {
    const table_key *key;
    size_t value_size;
} wanted_entry;

static const header *header_of(const void *value)
{
    return (const header *)value - 1;
}

table_key table_key_of(uint32_t kind, const void *head, size_t head_size, const void *tail,
                       size_t tail_size)
{
    uint64_t hash = hash_bytes(head, head_size) + kind;
    return (table_key){kind, (uint32_t)(tail_size > 0 ? hash_more(hash, tail, tail_size) : hash),
                       head, head_size,
                       tail, tail_size};
}

void table_init(table *things, size_t value_size, size_t budget)
{
    *things = (table){
        .values = g_ptr_array_new(),
        .chunks = g_array_new(FALSE, FALSE, sizeof(pages)),
        .value_size = value_size,
        .budget = budget,
    };
    hash_index_init(&things->index);
}

void table_clear(table *things)
{
    for (guint at = 0; at < things->chunks->len; at++) {
        pages_free(g_array_index(things->chunks, pages, at));
    }
    hash_index_clear(&things->index);
    g_ptr_array_unref(things->values);
    g_array_unref(things->chunks);
}

static bool holds(const void *item, const void *context)
{
    const header *entry = item;
    const table_key *key = ((const wanted_entry *)context)->key;
    const char *stored = (const char *)(entry + 1) + ((const wanted_entry *)context)->value_size;
    return entry->kind == key->kind && entry->key_size == key->head_size + key->tail_size &&
           memcmp(stored, key->head, key->head_size) == 0 &&
           (key->tail_size == 0 || memcmp(stored + key->head_size, key->tail, key->tail_size) == 0);
}

void *table_find(const table *things, const table_key *key)
{
    header *entry =
        hash_index_find(&things->index, key->hash, holds, &(wanted_entry){key, things->value_size});
    return entry != NULL ? entry + 1 : NULL;
}

void table_prefetch(table *things, uint32_t hash, size_t key_size)
{
    hash_index_prefetch(&things->index, hash, sizeof(header) + things->value_size + key_size);
}

bool table_charge(table *things, size_t size)
{
    if (size > things->budget - things->used) {
        return false;
    }
    things->used += size;
    return true;
}

static uint8_t *allocate(table *things, size_t size)
{
    size += -size % ALIGNMENT;
    if (size > things->spare_size) {
        things->spare_size = things->used > HUGE_PAGE_SIZE / 2
                                 ? HUGE_PAGE_SIZE
                                 : MAX(things->used, FIRST_CHUNK_SIZE);
        things->spare_size = MAX(things->spare_size, size);
        pages chunk = pages_allocate(things->spare_size);
        things->spare = chunk.bytes;
        g_array_append_val(things->chunks, chunk);
    }
    things->spare += size;
    things->spare_size -= size;
    return things->spare - size;
}

void *table_take(table *things, size_t size)
{
    return table_charge(things, size) ? allocate(things, size) : NULL;
}

static void *insert(table *things, const table_key *key)
{
    size_t key_size = key->head_size + key->tail_size;
    size_t size = sizeof(header) + things->value_size + key_size;
    size += -size % ALIGNMENT;
    /* An entry also takes up to three slots of the index, and its place in `values`. */
    if (!table_charge(things, size + 4 * sizeof(index_slot))) {
        return NULL;
    }
    header *entry = (header *)allocate(things, size);
    *entry = (header){key->kind, key->hash, things->values->len, (uint32_t)key_size};
    uint8_t *value = (uint8_t *)(entry + 1);

    memcpy(value + things->value_size, key->head, key->head_size);
    if (key->tail_size > 0) {
        memcpy(value + things->value_size + key->head_size, key->tail, key->tail_size);
    }
    hash_index_add(&things->index, key->hash, entry);
    g_ptr_array_add(things->values, value);
    return value;
}

void *table_get(table *things, const table_key *key)
{
    void *value = table_find(things, key);
    return value != NULL ? value : insert(things, key);
}

uint32_t table_kind_of(const void *value)
{
    return header_of(value)->kind;
}

uint32_t table_hash_of(const void *value)
{
    return header_of(value)->hash;
}

uint32_t table_index_of(const void *value)
{
    return header_of(value)->index;
}

const uint8_t *table_key_bytes(const table *things, const void *value, size_t *size)
{
    *size = header_of(value)->key_size;
    return (const uint8_t *)value + things->value_size;
}

int table_compare(const table *things, const void *left, const void *right)
{
    if (table_kind_of(left) != table_kind_of(right)) {
        return table_kind_of(left) < table_kind_of(right) ? -1 : 1;
    }
    size_t left_size = 0;
    size_t right_size = 0;
    const uint8_t *left_key = table_key_bytes(things, left, &left_size);
    const uint8_t *right_key = table_key_bytes(things, right, &right_size);
    int order = memcmp(left_key, right_key, MIN(left_size, right_size));
    return order != 0 ? order : (left_size > right_size) - (left_size < right_size);
}

static int compare_items(const void *left, const void *right, void *things)
{
    return table_compare(things, *(void *const *)left, *(void *const *)right);
}

GPtrArray *table_sorted(const table *things)
{
    GPtrArray *sorted = g_ptr_array_copy(things->values, NULL, NULL);
    g_ptr_array_sort_with_data(sorted, compare_items, (void *)things);
    return sorted;
}
