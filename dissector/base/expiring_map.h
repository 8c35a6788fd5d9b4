/* State that waits for more packets: datagrams, streams and queries. Entries are bounded in
 * number, and in age by capture time. */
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

typedef struct {
    size_t value_size;
    size_t most;
    uint64_t timeout;
    uint64_t retired_timeout;
    expiring_map_release *release; /* may be NULL */
    void *context;
} expiring_map_config;

expiring_map *expiring_map_new(expiring_map_config config);

/* Releases every entry that is left, oldest first. */
void expiring_map_free(expiring_map *entries);

/* The key's value, unless it is absent or too old. */
void *expiring_map_find(expiring_map *entries, const expiring_map_key *key, uint64_t now);

/* The same, but adds a zeroed value where there is none, and counts as fresh use. */
void *expiring_map_get(expiring_map *entries, const expiring_map_key *key, uint64_t now);

/* The same, but a value that is there already grows no younger. */
void *expiring_map_add(expiring_map *entries, const expiring_map_key *key, uint64_t now);

/* Begins to prefetch where the key would be found. */
void expiring_map_prefetch(const expiring_map *entries, const expiring_map_key *key);

void expiring_map_remove(expiring_map *entries, void *value);

/* Marks an entry as finished with. It is kept for `retired_timeout`, for the sake of late packets.
 */
void expiring_map_retire(expiring_map *entries, void *value, uint64_t now);

/* Makes an entry as good as one that was added at `time`, even if it was retired. */
void expiring_map_renew(expiring_map *entries, void *value, uint64_t time);

/* Releases the entries that are too old at `now`. */
void expiring_map_expire(expiring_map *entries, uint64_t now);

/* How many entries have been pushed out, still in use, for want of room. */
uint64_t expiring_map_crowded_out(const expiring_map *entries);

/* Pushes the oldest entry out. False if there is none. */
bool expiring_map_evict(expiring_map *entries);

#endif
