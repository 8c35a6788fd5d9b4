#include "base/table.h"

#include "base/hash.h"
#include "base/pages.h"

#include <string.h>

enum { FIRST_SLOTS = 64, FIRST_CHUNK_SIZE = 16 * 1024, ALIGNMENT = 8, CACHE_LINE = 64 };

/* In memory, an entry is this header, the value, and then the key. */
typedef struct {
    uint32_t index;
    uint32_t key_size;
} header;

typedef struct table_slot {
    uint64_t hash;
    uint8_t *value;
} slot;

static const header *header_of(const void *value)
{
    return (const header *)value - 1;
}

table_key table_key_of(const void *head, size_t head_size, const void *tail, size_t tail_size)
{
    uint64_t hash = hash_bytes(head, head_size);
    return (table_key){head, head_size, tail, tail_size,
                       tail_size > 0 ? hash_more(hash, tail, tail_size) : hash};
}

void table_init(table *things, size_t value_size, size_t budget)
{
    *things = (table){
        .slots = g_new0(slot, FIRST_SLOTS),
        .mask = FIRST_SLOTS - 1,
        .values = g_ptr_array_new(),
        .chunks = g_ptr_array_new_with_free_func(g_free),
        .value_size = value_size,
        .budget = budget,
    };
}

void table_clear(table *things)
{
    g_free(things->slots);
    g_ptr_array_unref(things->values);
    g_ptr_array_unref(things->chunks);
}

static bool holds(const table *things, const uint8_t *value, const table_key *key)
{
    const uint8_t *stored = value + things->value_size;
    return header_of(value)->key_size == key->head_size + key->tail_size &&
           memcmp(stored, key->head, key->head_size) == 0 &&
           (key->tail_size == 0 || memcmp(stored + key->head_size, key->tail, key->tail_size) == 0);
}

/* The key's slot, or the empty one where it belongs. */
static slot *probe(const table *things, const table_key *key)
{
    for (size_t at = key->hash;; at++) {
        slot *place = &things->slots[at & things->mask];
        if (place->value == NULL ||
            (place->hash == key->hash && holds(things, place->value, key))) {
            return place;
        }
    }
}

void *table_find(const table *things, const table_key *key)
{
    return probe(things, key)->value;
}

void table_fetch(const table *things, fetch_step step, uint64_t hash, size_t key_size)
{
    const slot *place = &things->slots[hash & things->mask];
    if (step == FETCH_SLOT) {
        __builtin_prefetch(place);
        return;
    }
    for (size_t at = hash + 1; place->value != NULL && place->hash != hash; at++) {
        place = &things->slots[at & things->mask];
    }
    if (place->value != NULL) {
        const char *entry = (const char *)header_of(place->value);
        size_t size = sizeof(header) + things->value_size + key_size;
        for (size_t at = 0; at < size; at += CACHE_LINE) {
            __builtin_prefetch(entry + at, 1);
        }
        __builtin_prefetch(entry + size - 1);
    }
}

static void grow(table *things)
{
    size_t mask = 2 * things->mask + 1;
    size_t size = (mask + 1) * sizeof(slot);
    slot *slots = memset(pages_allocate(size), 0, size);
    for (size_t old = 0; old <= things->mask; old++) {
        if (things->slots[old].value != NULL) {
            size_t at = things->slots[old].hash;
            while (slots[at & mask].value != NULL) {
                at++;
            }
            slots[at & mask] = things->slots[old];
        }
    }
    g_free(things->slots);
    things->slots = slots;
    things->mask = mask;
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
    if (size > things->spare_size) {
        things->spare_size = things->used > HUGE_PAGE_SIZE / 8
                                 ? HUGE_PAGE_SIZE
                                 : MAX(things->used, FIRST_CHUNK_SIZE);
        things->spare_size = MAX(things->spare_size, size);
        things->spare = pages_allocate(things->spare_size);
        g_ptr_array_add(things->chunks, things->spare);
    }
    things->spare += size;
    things->spare_size -= size;
    return things->spare - size;
}

static void *insert(table *things, slot *place, const table_key *key)
{
    size_t key_size = key->head_size + key->tail_size;
    size_t size =
        (sizeof(header) + things->value_size + key_size + ALIGNMENT - 1) / ALIGNMENT * ALIGNMENT;
    /* An entry's share of the index is two to four slots and a pointer. */
    if (!table_charge(things, size + 3 * sizeof(slot))) {
        return NULL;
    }
    header *entry = (header *)allocate(things, size);
    *entry = (header){things->values->len, (uint32_t)key_size};
    uint8_t *value = (uint8_t *)(entry + 1);
    memset(value, 0, things->value_size);
    memcpy(value + things->value_size, key->head, key->head_size);
    if (key->tail_size > 0) {
        memcpy(value + things->value_size + key->head_size, key->tail, key->tail_size);
    }
    *place = (slot){key->hash, value};
    g_ptr_array_add(things->values, value);
    if (things->values->len > things->mask / 2) {
        grow(things);
    }
    return value;
}

void *table_get(table *things, const table_key *key)
{
    slot *place = probe(things, key);
    return place->value != NULL ? place->value : insert(things, place, key);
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
