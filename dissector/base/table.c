#include "base/table.h"

#include "base/hash.h"
#include "base/pages.h"

#include <string.h>

enum {
    FIRST_SLOTS = 128,
    GROWTH = 2,
    FIRST_CHUNK_SIZE = 2048,
    TAG_BITS = _Alignof(max_align_t) >= 16 ? 4 : 3, /* on 32-bit ARM, malloc() aligns to only 8 */
    ALIGNMENT = 1 << TAG_BITS
};

/* In memory, an entry is this header, the value, and then the key. */
typedef struct {
    uint32_t kind;
    uint32_t hash;
    uint32_t index;
    uint32_t key_size;
} header;

/* A slot is a value's address, or NULL. Values are aligned, so the address has bits to spare for
 * a few of the hash's, which rule most other entries out without a visit to them. */
typedef uint8_t *slot;

static size_t tag_of(uint32_t hash)
{
    return hash >> (32 - TAG_BITS);
}

static bool may_hold(const uint8_t *tagged, uint32_t hash)
{
    return (uintptr_t)tagged % ALIGNMENT == tag_of(hash);
}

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
        .slots = pages_allocate(FIRST_SLOTS * sizeof(slot)).bytes,
        .mask = FIRST_SLOTS - 1,
        .values = g_ptr_array_new(),
        .chunks = g_array_new(FALSE, FALSE, sizeof(pages)),
        .value_size = value_size,
        .budget = budget,
    };
}

static pages slot_pages(const table *things)
{
    return (pages){things->slots, (things->mask + 1) * sizeof(slot)};
}

void table_clear(table *things)
{
    for (guint at = 0; at < things->chunks->len; at++) {
        pages_free(g_array_index(things->chunks, pages, at));
    }
    pages_free(slot_pages(things));
    g_ptr_array_unref(things->values);
    g_array_unref(things->chunks);
}

static bool holds(const table *things, const uint8_t *value, const table_key *key)
{
    const header *entry = header_of(value);
    const uint8_t *stored = value + things->value_size;
    return entry->hash == key->hash && entry->kind == key->kind &&
           entry->key_size == key->head_size + key->tail_size &&
           memcmp(stored, key->head, key->head_size) == 0 &&
           (key->tail_size == 0 || memcmp(stored + key->head_size, key->tail, key->tail_size) == 0);
}

void *table_find(const table *things, const table_key *key)
{
    for (size_t at = key->hash; things->slots[at & things->mask] != NULL; at++) {
        slot tagged = things->slots[at & things->mask];
        if (may_hold(tagged, key->hash) && holds(things, tagged - tag_of(key->hash), key)) {
            return tagged - tag_of(key->hash);
        }
    }
    return NULL;
}

static void fetch_entry(const table *things, coming_lookup coming)
{
    /* Most entries are in their first or second slot, and choosing between those takes no branch
     * that could be mispredicted. */
    size_t at = coming.hash + !may_hold(things->slots[coming.hash & things->mask], coming.hash);
    for (slot tagged; (tagged = things->slots[at & things->mask]) != NULL; at++) {
        if (may_hold(tagged, coming.hash)) {
            fetch_bytes(header_of(tagged - tag_of(coming.hash)),
                        sizeof(header) + things->value_size + coming.key_size);
            return;
        }
    }
}

void table_fetch(table *things, uint32_t hash, size_t key_size)
{
    coming_lookup *oldest = &things->coming[things->fetches++ % TABLE_FETCH_LAG];
    fetch_entry(things, *oldest);
    *oldest = (coming_lookup){hash, (uint32_t)key_size};
    fetch_line(&things->slots[hash & things->mask]);
}

static void place(table *things, uint8_t *value)
{
    uint32_t hash = header_of(value)->hash;
    size_t at = hash;
    while (things->slots[at & things->mask] != NULL) {
        at++;
    }
    things->slots[at & things->mask] = value + tag_of(hash);
}

static void grow(table *things)
{
    enum { AHEAD = 16 };
    size_t count = table_count(things);
    size_t size = GROWTH * slot_pages(things).size;
    pages_free(slot_pages(things));
    things->slots = pages_allocate(size).bytes;
    things->mask = size / sizeof(slot) - 1;
    for (size_t at = 0; at < count; at++) {
        fetch_line(header_of(table_at(things, MIN(at + AHEAD, count - 1))));
        place(things, table_at(things, at));
    }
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
    /* An entry's share of the index is two to four slots and a pointer or two. */
    if (!table_charge(things, size + 6 * sizeof(slot))) {
        return NULL;
    }
    header *entry = (header *)allocate(things, size);
    *entry = (header){key->kind, key->hash, things->values->len, (uint32_t)key_size};
    uint8_t *value = (uint8_t *)(entry + 1);

    memcpy(value + things->value_size, key->head, key->head_size);
    if (key->tail_size > 0) {
        memcpy(value + things->value_size + key->head_size, key->tail, key->tail_size);
    }
    place(things, value);
    g_ptr_array_add(things->values, value);
    if (things->values->len > things->mask / 2) {
        grow(things);
    }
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
