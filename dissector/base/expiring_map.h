/* State that waits for more packets: datagrams, streams and queries. Entries are bounded in
 * number and age by capture time, and their memory is used again rather than freed. */
#ifndef BASE_EXPIRING_MAP_H
#define BASE_EXPIRING_MAP_H

#include "base/address.h"

/* It is hashed and compared as whole words, so it has no smaller members. */
typedef struct {
    address hosts[2];
    uint64_t id;
    uint64_t detail;
} expiring_map_key;

/* Called for each value that leaves other than by expiring_map_remove(). `crowded` is true if it is
 * pushed out, still in use, for want of room. */
typedef void expiring_map_release(const expiring_map_key *key, void *value, bool crowded,
                                  void *context);

typedef struct expiring_map expiring_map;

expiring_map *expiring_map_new(size_t value_size, size_t most, uint64_t patience,
                               expiring_map_release *release, void *context);

/* Releases every entry that is left, oldest first. */
void expiring_map_free(expiring_map *entries);

/* The key's value, unless it is absent or too old. */
void *expiring_map_find(expiring_map *entries, const expiring_map_key *key, uint64_t now);

/* The same, but adds a zeroed value where there is none, and counts as fresh use. */
void *expiring_map_get(expiring_map *entries, const expiring_map_key *key, uint64_t now);

/* The same, but a value that is there already grows no younger. */
void *expiring_map_add(expiring_map *entries, const expiring_map_key *key, uint64_t now);

/* Begins to fetch where the key would be found. */
void expiring_map_fetch(const expiring_map *entries, const expiring_map_key *key);

void expiring_map_remove(expiring_map *entries, void *value);

/* Marks an entry as finished with: kept a little while for stragglers, and no loss when it goes. */
void expiring_map_retire(expiring_map *entries, void *value);

/* Pushes the oldest entry out. False if there is none. */
bool expiring_map_evict(expiring_map *entries);

#endif
