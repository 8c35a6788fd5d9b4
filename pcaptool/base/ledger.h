/* State that waits for more packets: datagrams, streams and queries. Entries are bounded in
 * number and age by capture time, and their memory is used again rather than freed. */
#ifndef BASE_LEDGER_H
#define BASE_LEDGER_H

#include "base/address.h"

/* It is hashed and compared as whole words, so it has no smaller members. */
typedef struct {
    address hosts[2];
    uint64_t id;
    uint64_t detail;
} ledger_key;

/* Called for each value that leaves other than by ledger_remove(). `crowded` is true if it is
 * pushed out, still in use, for want of room. */
typedef void ledger_release(const ledger_key *key, void *value, bool crowded, void *context);

typedef struct ledger ledger;

ledger *ledger_new(size_t value_size, size_t most, uint64_t patience, ledger_release *release,
                   void *context);

/* Releases every entry that is left, oldest first. */
void ledger_free(ledger *entries);

/* The key's value, unless it is absent or too old. */
void *ledger_find(ledger *entries, const ledger_key *key, uint64_t now);

/* The same, but adds a zeroed value where there is none, and counts as fresh use. */
void *ledger_get(ledger *entries, const ledger_key *key, uint64_t now);

void ledger_remove(ledger *entries, void *value);

/* Marks an entry as finished with: kept a little while for stragglers, and no loss when it goes. */
void ledger_retire(ledger *entries, void *value);

/* Pushes the oldest entry out. False if there is none. */
bool ledger_evict(ledger *entries);

#endif
