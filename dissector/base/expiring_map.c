#include "base/expiring_map.h"

#include "base/hash.h"
#include "base/hash_index.h"
#include "base/pool.h"
#include "base/stamp.h"

#include <sys/queue.h>

/* Old entries are swept only from a queue longer than this, so that one stray timestamp, or
 * interfaces whose clocks disagree, cost an ordinary capture nothing. */
enum { SWEEP_ABOVE = 1024 };

typedef enum { ACTIVE, RETIRED, ACTIVITY_COUNT } activity;

typedef struct entry {
    TAILQ_ENTRY(entry) age;
    uint64_t time;
    uint64_t hash;
    activity activity;
    expiring_map_key key;
    /* The value follows. */
} entry;

struct expiring_map {
    expiring_map_config config;
    hash_index index;
    pool entries;
    TAILQ_HEAD(, entry) queues[ACTIVITY_COUNT]; /* the oldest first */
    size_t counts[ACTIVITY_COUNT];
    uint64_t crowded_out;
};

static uint64_t hash_of(const expiring_map_key *key)
{
    return hash_bytes(key, sizeof *key);
}

static entry *entry_of(void *value)
{
    return (entry *)value - 1;
}

static void enqueue(expiring_map *entries, entry *item, activity next, uint64_t now)
{
    item->activity = next;
    item->time = now;
    TAILQ_INSERT_TAIL(&entries->queues[next], item, age);
    entries->counts[next]++;
}

static void dequeue(expiring_map *entries, entry *item)
{
    TAILQ_REMOVE(&entries->queues[item->activity], item, age);
    entries->counts[item->activity]--;
}

expiring_map *expiring_map_new(expiring_map_config config)
{
    expiring_map *entries = g_new0(expiring_map, 1);
    entries->config = config;
    hash_index_init(&entries->index);
    pool_init(&entries->entries, sizeof(entry) + config.value_size);
    TAILQ_INIT(&entries->queues[ACTIVE]);
    TAILQ_INIT(&entries->queues[RETIRED]);
    return entries;
}

void expiring_map_remove(expiring_map *entries, void *value)
{
    entry *item = entry_of(value);
    hash_index_remove(&entries->index, item->hash, item);
    dequeue(entries, item);
    pool_give(&entries->entries, item);
}

static void let_go(expiring_map *entries, entry *item, bool crowded)
{
    crowded &= item->activity == ACTIVE;
    entries->crowded_out += crowded;
    if (entries->config.release != NULL) {
        entries->config.release(&item->key, item + 1, crowded, entries->config.context);
    }
    expiring_map_remove(entries, item + 1);
}

static entry *oldest(const expiring_map *entries)
{
    return TAILQ_FIRST(&entries->queues[entries->counts[RETIRED] > 0 ? RETIRED : ACTIVE]);
}

uint64_t expiring_map_crowded_out(const expiring_map *entries)
{
    return entries->crowded_out;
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
    for (entry *item; (item = oldest(entries)) != NULL;) {
        let_go(entries, item, false);
    }
    hash_index_clear(&entries->index);
    pool_clear(&entries->entries);
    g_free(entries);
}

static bool is_stale(const expiring_map *entries, const entry *item, uint64_t now)
{
    return time_distance(item->time, now) >
           (item->activity == ACTIVE ? entries->config.timeout : entries->config.retired_timeout);
}

static bool has_key(const void *item, const void *key)
{
    return memcmp(&((const entry *)item)->key, key, sizeof(expiring_map_key)) == 0;
}

static entry *find(expiring_map *entries, const expiring_map_key *key, uint64_t hash, uint64_t now)
{
    entry *item = hash_index_find(&entries->index, hash, has_key, key);
    if (item != NULL && is_stale(entries, item, now)) {
        let_go(entries, item, false);
        return NULL;
    }
    return item;
}

void *expiring_map_find(expiring_map *entries, const expiring_map_key *key, uint64_t now)
{
    entry *item = find(entries, key, hash_of(key), now);
    return item != NULL ? item + 1 : NULL;
}

void expiring_map_prefetch(const expiring_map *entries, const expiring_map_key *key)
{
    hash_index_prefetch_slot(&entries->index, hash_of(key));
}

void expiring_map_expire(expiring_map *entries, uint64_t now)
{
    for (activity each = 0; each < ACTIVITY_COUNT; each++) {
        for (entry *item; (item = TAILQ_FIRST(&entries->queues[each])) != NULL &&
                          is_stale(entries, item, now);) {
            let_go(entries, item, false);
        }
    }
}

static void make_room(expiring_map *entries, uint64_t now)
{
    for (activity each = 0; each < ACTIVITY_COUNT; each++) {
        while (entries->counts[each] > SWEEP_ABOVE &&
               is_stale(entries, TAILQ_FIRST(&entries->queues[each]), now)) {
            let_go(entries, TAILQ_FIRST(&entries->queues[each]), false);
            const entry *next = TAILQ_FIRST(&entries->queues[each]);
            hash_index_prefetch_slot(&entries->index, next->hash);
            prefetch_bytes(TAILQ_NEXT(next, age), sizeof *next + entries->config.value_size);
        }
    }
    if (entries->index.count >= entries->config.most) {
        expiring_map_evict(entries);
    }
}

static void *get(expiring_map *entries, const expiring_map_key *key, uint64_t now, bool renews)
{
    uint64_t hash = hash_of(key);
    entry *item = find(entries, key, hash, now);
    if (item != NULL && !renews) {
        return item + 1;
    }
    if (item != NULL) {
        dequeue(entries, item);
    } else {
        make_room(entries, now);
        item = pool_take(&entries->entries);
        item->hash = hash;
        item->key = *key;
        memset(item + 1, 0, entries->config.value_size);
        hash_index_add(&entries->index, hash, item);
    }
    enqueue(entries, item, ACTIVE, now);
    return item + 1;
}

void *expiring_map_get(expiring_map *entries, const expiring_map_key *key, uint64_t now)
{
    return get(entries, key, now, true);
}

void *expiring_map_add(expiring_map *entries, const expiring_map_key *key, uint64_t now)
{
    return get(entries, key, now, false);
}

void expiring_map_retire(expiring_map *entries, void *value, uint64_t now)
{
    dequeue(entries, entry_of(value));
    enqueue(entries, entry_of(value), RETIRED, now);
}

void expiring_map_renew(expiring_map *entries, void *value, uint64_t time)
{
    dequeue(entries, entry_of(value));
    enqueue(entries, entry_of(value), ACTIVE, time);
}
