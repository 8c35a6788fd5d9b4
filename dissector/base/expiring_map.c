#include "base/expiring_map.h"

#include "base/hash.h"
#include "base/pages.h"
#include "base/stamp.h"

#include <glib.h>
#include <stddef.h>

enum {
    FIRST_BUCKETS = 64,
    /* Old entries are swept only from a map larger than this, so that one stray timestamp, or
     * interfaces whose clocks disagree, cost an ordinary capture nothing. */
    SWEEP_ABOVE = 1024,
    RETIRED_MOST = 2048,
};

typedef struct entry {
    struct entry *chain; /* in its bucket, or among the spare */
    struct entry *older;
    struct entry *newer;
    uint64_t time;
    uint32_t hash;
    bool retired;
    expiring_map_key key;
    uint64_t value[];
} entry;

typedef struct {
    entry *oldest;
    entry *newest;
    size_t count;
} queue;

struct expiring_map {
    entry **buckets;
    size_t mask;
    queue active;
    queue retired;
    entry *spare;
    size_t value_size;
    size_t most;
    uint64_t patience;
    expiring_map_release *release;
    void *context;
};

static uint32_t hash_of(const expiring_map_key *key)
{
    return (uint32_t)hash_bytes(key, sizeof *key);
}

static entry *entry_of(void *value)
{
    return (entry *)((char *)value - offsetof(entry, value));
}

static void enqueue(expiring_map *entries, entry *item)
{
    queue *line = item->retired ? &entries->retired : &entries->active;
    item->older = line->newest;
    item->newer = NULL;
    *(line->newest != NULL ? &line->newest->newer : &line->oldest) = item;
    line->newest = item;
    line->count++;
}

static void dequeue(expiring_map *entries, entry *item)
{
    queue *line = item->retired ? &entries->retired : &entries->active;
    *(item->older != NULL ? &item->older->newer : &line->oldest) = item->newer;
    *(item->newer != NULL ? &item->newer->older : &line->newest) = item->older;
    line->count--;
}

static void link_bucket(expiring_map *entries, entry *item)
{
    entry **bucket = &entries->buckets[item->hash & entries->mask];
    item->chain = *bucket;
    *bucket = item;
}

expiring_map *expiring_map_new(size_t value_size, size_t most, uint64_t patience,
                               expiring_map_release *release, void *context)
{
    expiring_map *entries = g_new(expiring_map, 1);
    *entries = (expiring_map){
        .buckets = g_new0(entry *, FIRST_BUCKETS),
        .mask = FIRST_BUCKETS - 1,
        .value_size = value_size,
        .most = most,
        .patience = patience,
        .release = release,
        .context = context,
    };
    return entries;
}

static size_t expiring_map_count(const expiring_map *entries)
{
    return entries->active.count + entries->retired.count;
}

void expiring_map_remove(expiring_map *entries, void *value)
{
    entry *item = entry_of(value);
    entry **link = &entries->buckets[item->hash & entries->mask];
    while (*link != item) {
        link = &(*link)->chain;
    }
    *link = item->chain;
    dequeue(entries, item);
    item->chain = entries->spare;
    entries->spare = item;
}

static void let_go(expiring_map *entries, entry *item, bool crowded)
{
    entries->release(&item->key, item->value, crowded && !item->retired, entries->context);
    expiring_map_remove(entries, item->value);
}

static entry *oldest(const expiring_map *entries)
{
    return entries->retired.oldest != NULL ? entries->retired.oldest : entries->active.oldest;
}

bool expiring_map_evict(expiring_map *entries)
{
    entry *item = oldest(entries);
    if (item != NULL) {
        let_go(entries, item, true);
    }
    return item != NULL;
}

void expiring_map_free(expiring_map *entries)
{
    for (entry *item = oldest(entries); item != NULL; item = oldest(entries)) {
        let_go(entries, item, false);
    }
    while (entries->spare != NULL) {
        entry *item = entries->spare;
        entries->spare = item->chain;
        g_free(item);
    }
    g_free(entries->buckets);
    g_free(entries);
}

static bool is_stale(const expiring_map *entries, const entry *item, uint64_t now)
{
    return time_distance(item->time, now) > entries->patience;
}

static entry *find(expiring_map *entries, const expiring_map_key *key, uint32_t hash, uint64_t now)
{
    entry *item = entries->buckets[hash & entries->mask];
    while (item != NULL && (item->hash != hash || memcmp(&item->key, key, sizeof *key) != 0)) {
        item = item->chain;
    }
    if (item != NULL && is_stale(entries, item, now)) {
        let_go(entries, item, false);
        return NULL;
    }
    return item;
}

void *expiring_map_find(expiring_map *entries, const expiring_map_key *key, uint64_t now)
{
    entry *item = find(entries, key, hash_of(key), now);
    return item != NULL ? item->value : NULL;
}

void expiring_map_fetch(const expiring_map *entries, const expiring_map_key *key)
{
    fetch_line(&entries->buckets[hash_of(key) & entries->mask]);
}

static void grow(expiring_map *entries)
{
    entry **buckets = entries->buckets;
    size_t count = entries->mask + 1;
    entries->buckets = g_new0(entry *, 2 * count);
    entries->mask = 2 * count - 1;
    for (size_t bucket = 0; bucket < count; bucket++) {
        while (buckets[bucket] != NULL) {
            entry *item = buckets[bucket];
            buckets[bucket] = item->chain;
            link_bucket(entries, item);
        }
    }
    g_free(buckets);
}

static void make_room(expiring_map *entries, uint64_t now)
{
    while (entries->retired.count > RETIRED_MOST) {
        let_go(entries, entries->retired.oldest, false);
        const entry *next = entries->retired.oldest;
        fetch_line(&entries->buckets[next->hash & entries->mask]);
        fetch_bytes(next->newer, sizeof *next + entries->value_size);
    }
    while (entries->active.count > SWEEP_ABOVE && is_stale(entries, entries->active.oldest, now)) {
        let_go(entries, entries->active.oldest, false);
    }
    if (expiring_map_count(entries) >= entries->most) {
        expiring_map_evict(entries);
    }
    if (expiring_map_count(entries) > entries->mask / 8) {
        grow(entries);
    }
}

static entry *add(expiring_map *entries, const expiring_map_key *key, uint32_t hash)
{
    entry *item = entries->spare;
    if (item != NULL) {
        entries->spare = item->chain;
    } else {
        item = g_malloc(sizeof *item + entries->value_size);
    }
    item->hash = hash;
    item->key = *key;
    memset(item->value, 0, entries->value_size);
    link_bucket(entries, item);
    return item;
}

static void *get(expiring_map *entries, const expiring_map_key *key, uint64_t now, bool renews)
{
    uint32_t hash = hash_of(key);
    entry *item = find(entries, key, hash, now);
    if (item != NULL && !renews) {
        return item->value;
    }
    if (item != NULL) {
        dequeue(entries, item);
    } else {
        make_room(entries, now);
        item = add(entries, key, hash);
    }
    item->time = now;
    item->retired = false;
    enqueue(entries, item);
    return item->value;
}

void *expiring_map_get(expiring_map *entries, const expiring_map_key *key, uint64_t now)
{
    return get(entries, key, now, true);
}

void *expiring_map_add(expiring_map *entries, const expiring_map_key *key, uint64_t now)
{
    return get(entries, key, now, false);
}

void expiring_map_retire(expiring_map *entries, void *value)
{
    entry *item = entry_of(value);
    dequeue(entries, item);
    item->retired = true;
    enqueue(entries, item);
}
