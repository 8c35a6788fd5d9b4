/* Picks out the few packets that belong to a client which is being followed. The parallel stage
 * cannot know those clients, so it leaves a short note on each frame, and the ordered stage takes
 * a frame apart again only if its note is on the list. */
#ifndef DISCOVERY_WATCHING_WATCH_LIST_H
#define DISCOVERY_WATCHING_WATCH_LIST_H

#include "base/address.h"
#include "base/bounds.h"
#include "base/pages.h"
#include "base/stamp.h"
#include "packet/contact.h"

#include <stdatomic.h>
#include <uridoa/uridoa.h>

enum {
    WATCH_BITS = SMALL_IF_FUZZING(18, 8),
    WATCH_SLOTS = 1 << WATCH_BITS,
    HISTORY_BUCKETS = SMALL_IF_FUZZING(1 << 15, 1 << 4),
    HISTORY_WAYS = 4
};

enum {
    WATCH_NAME_SIZE = 8, /* of a name's first bytes, which tell its slot */
    WATCH_NAME_BITS = 16,
    /* A question that wakes any idle lookup, and one that wakes none. */
    WATCH_ANY_NAME = 1 << WATCH_NAME_BITS,
    WATCH_NO_NAME,
    /* Addresses are remembered for this many frames after the last that was no DNS. A capture of
     * port 53 alone has no connections to match them with. */
    WATCH_ADDRESS_FRAMES = 50000,
};

typedef enum {
    NOTE_DNS,        /* the slots are those of its client and its question */
    NOTE_URI_LOOKUP, /* the first is its index among the batch's events */
    NOTE_HOSTS,      /* the slots are those of its two addresses */
    NOTE_ANY_HOST,   /* such as ICMP, whose addresses stand within it */
    NOTE_NOTHING,
} note_kind;

enum { NOTE_SECOND_MOST = (1 << 28) - 1 };

typedef struct {
    uint32_t first;
    uint32_t second : 28;
    uint32_t kind : 4;
} frame_note;

/* That an answer gave an address for a name; both as hashes. */
typedef struct {
    uint32_t address;
    uint32_t name;
} address_note;

typedef struct {
    /* The parallel stage reads this too. It may be late, which costs only time. */
    atomic_bool wants_addresses;
    uint8_t rest_of_cache_line[CACHE_LINE - sizeof(atomic_bool)];
    uint64_t bits[WATCH_SLOTS / 64];         /* of the hosts of discoveries */
    uint64_t names[WATCH_ANY_NAME / 64 + 1]; /* of the targets of idle lookups */
    uint32_t counts[WATCH_SLOTS];
    uint32_t latest_idle[WATCH_SLOTS]; /* by client; see idle_lookups.c */
    uint32_t oldest_idle;
    address_note history[HISTORY_BUCKETS][HISTORY_WAYS]; /* recent answers, the latest first */
    uint64_t last_address_frame;                         /* to be remembered */
} watch_list;

watch_list *watch_list_new(void);
void watch_list_free(watch_list *list);

/* A host may be added several times, and stays until it has been removed as often. */
void watch_list_add(watch_list *list, const address *host);
void watch_list_remove(watch_list *list, const address *host);

#define WATCH_MULTIPLIER UINT64_C(0x9e3779b97f4a7c15)

/* No seed: which answers the history forgets must be the same on each run. A collision only costs
 * a look at one more packet. */
static inline uint32_t watch_hash(const uint8_t *host, size_t size)
{
    /* An IPv4 address is read four times over, since a branch on the size would be mispredicted. */
    uint64_t mixed = 0;
    for (size_t at = 0; at < IPV6_SIZE; at += sizeof(uint32_t)) {
        uint32_t chunk;
        memcpy(&chunk, host + (at & (size - 1)), sizeof chunk);
        mixed += chunk * (WATCH_MULTIPLIER >> at | 1);
    }
    return (uint32_t)((mixed ^ mixed >> 32) * WATCH_MULTIPLIER >> 32);
}

/* Of an IPv6 address, only its subnet and its last bytes count. An IPv4 address has the slot of its
 * mapped form. */
static inline uint32_t watch_slot(const uint8_t *host, size_t size)
{
    uint32_t subnet;
    uint32_t last;
    memcpy(&subnet, host + size / IPV6_SIZE * sizeof subnet, sizeof subnet);
    memcpy(&last, host + size - sizeof last, sizeof last);
    return (uint32_t)(((uint64_t)(size / IPV6_SIZE * subnet) << 29 ^ last) * WATCH_MULTIPLIER >>
                      (64 - WATCH_BITS));
}

static inline uint32_t watch_slot_of(const address *host)
{
    return watch_slot(host->bytes, IPV6_SIZE);
}

/* Setting one bit in each byte folds case. A search suffix changes nothing here. */
static inline uint32_t watch_name_slot(const uint8_t wire[WATCH_NAME_SIZE])
{
    uint64_t chunk;
    memcpy(&chunk, wire, sizeof chunk);
    return (uint32_t)((chunk | UINT64_C(0x2020202020202020)) * WATCH_MULTIPLIER >>
                      (64 - WATCH_NAME_BITS));
}

static inline uint32_t watch_question_slot(const uridoa_message *message)
{
    if (!message->has_question || message->question_type == URIDOA_TYPE_SRV) {
        return WATCH_ANY_NAME;
    }
    return message->first_owner_size > WATCH_NAME_SIZE
               ? watch_name_slot(message->bytes + URIDOA_HEADER_SIZE)
               : WATCH_NO_NAME;
}

static inline void watch_list_add_name(watch_list *list, uint32_t slot)
{
    list->names[slot / 64] |= UINT64_C(1) << slot % 64;
}

static inline bool watch_list_has_name(const watch_list *list, uint32_t slot)
{
    return (list->names[slot / 64] >> slot % 64 & 1) != 0;
}

static inline bool watch_list_has_idle(const watch_list *list, uint32_t slot)
{
    return list->latest_idle[slot] - list->oldest_idle < INT32_MAX;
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
