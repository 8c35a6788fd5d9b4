/* Picks out the few packets that belong to a client which is being followed. The parallel stage
 * cannot know those clients, so it leaves a short note on each frame, and the ordered stage takes
 * a frame apart again only if its note is on the list. */
#ifndef DISCOVERY_WATCH_LIST_H
#define DISCOVERY_WATCH_LIST_H

#include "base/address.h"
#include "base/stamp.h"
#include "packet/contact.h"

#include <stdatomic.h>
#include <uridoa/uridoa.h>

enum {
    WATCH_BITS = 18,
    WATCH_SLOTS = 1 << WATCH_BITS,
    HISTORY_BUCKETS = 1 << 15,
    HISTORY_WAYS = 4
};

/* A frame's note is the slots of its two addresses, or one of these in place of the first. */
enum {
    NOTE_NOTHING = WATCH_SLOTS,
    NOTE_ANY_HOST,   /* such as ICMP, whose addresses stand within it */
    NOTE_URI_LOOKUP, /* which may begin a discovery; the second slot is its client's */
};

typedef struct {
    uint32_t slots[2];
} frame_note;

/* That an answer gave an address for a name; both as hashes. */
typedef struct {
    uint32_t address;
    uint32_t name;
} address_note;

typedef struct {
    uint64_t bits[WATCH_SLOTS / 64 + 1];
    uint32_t counts[WATCH_SLOTS];
    address_note history[HISTORY_BUCKETS][HISTORY_WAYS]; /* recent answers, the latest first */
    /* The parallel stage reads these too. It may note more than is wanted, but never less. */
    atomic_bool admits;   /* new discoveries */
    atomic_bool finished; /* it admits none, and none is open */
} watch_list;

watch_list *watch_list_new(void);
void watch_list_free(watch_list *list);

/* A host may be added several times, and stays until it has been removed as often. */
void watch_list_add(watch_list *list, const address *host);
void watch_list_remove(watch_list *list, const address *host);

/* No seed: which answers the history forgets must be the same on each run. A collision only costs
 * a look at one more packet. */
static inline uint32_t watch_hash(const uint8_t *host, size_t size)
{
    uint64_t words[2] = {0};
    if (size == IPV4_SIZE) {
        uint32_t word;
        memcpy(&word, host, IPV4_SIZE);
        words[0] = word;
    } else {
        memcpy(words, host, IPV6_SIZE);
    }
    const uint64_t golden = UINT64_C(0x9e3779b97f4a7c15);
    uint64_t mixed = words[0] * golden + words[1];
    return (uint32_t)((mixed ^ mixed >> 32) * golden >> 32);
}

static inline uint32_t watch_slot(const uint8_t *host, size_t size)
{
    return watch_hash(host, size) >> (32 - WATCH_BITS);
}

static inline bool watch_list_has(const watch_list *list, uint32_t slot)
{
    return (list->bits[slot / 64] >> slot % 64 & 1) != 0;
}

bool watch_list_has_either(const watch_list *list, const route *way);

/* Fills `notes` from a response to an A or AAAA query, and returns how many it made. */
enum { ADDRESS_NOTES_MOST = 16 };
size_t watch_note_addresses(const uridoa_message *message, address_note notes[ADDRESS_NOTES_MOST]);
void watch_list_remember(watch_list *list, address_note note);

/* Both of those at once. */
void watch_list_remember_all(watch_list *list, const uridoa_message *message);

/* True if a recent answer gave this address for `name`; or, with NULL, for any name. */
bool watch_list_recalls(const watch_list *list, const address *host, const uridoa_name *name);

#endif
