/* Picks out the few packets that may belong to a client which is being followed. The parallel
 * stage cannot know those clients, so it leaves a short note on each frame, and the ordered stage
 * takes a frame apart again only if its note is on the list. Hosts and names that share a slot
 * only cost a look at more packets. */
#ifndef DISCOVERY_WATCHING_WATCH_LIST_H
#define DISCOVERY_WATCHING_WATCH_LIST_H

#include "base/address.h"
#include "base/bounds.h"
#include <uridoa/uridoa.h>

enum {
    WATCH_BITS = SMALL_IF_FUZZING(18, 8),
    WATCH_SLOTS = 1 << WATCH_BITS,
    WATCH_NAME_SIZE = 8, /* the first bytes of a name, which decide its slot */
    WATCH_NAME_BITS = 16,
    /* The slots of a question that may concern any lookup, and of one that concerns none. */
    WATCH_ANY_NAME = 1 << WATCH_NAME_BITS,
    WATCH_NO_NAME,
};

typedef enum {
    NOTE_DNS,       /* the slots are those of its client and its question */
    NOTE_ADDRESSES, /* the same, for a response that gives addresses */
    NOTE_HOSTS,     /* the slots are those of its two addresses */
    NOTE_ANY_HOST,  /* Kerberos, which may begin a discovery; or ICMP, with its addresses inside */
    NOTE_NOTHING,
} note_kind;

enum { NOTE_SECOND_MOST = (1 << 28) - 1 };

typedef struct {
    uint32_t first;
    uint32_t second : 28;
    uint32_t kind : 4;
} frame_note;

/* Zero it, and add WATCH_ANY_NAME. */
typedef struct {
    uint64_t closely[WATCH_SLOTS / 64];      /* a bit for each slot with a close watch */
    uint64_t names[WATCH_ANY_NAME / 64 + 1]; /* the hosts in the answers of waiting lookups */
    struct {
        uint32_t hosts;   /* whose connections matter, and whose lookups of those names */
        uint32_t closely; /* of those, the hosts whose every DNS message matters */
    } counts[WATCH_SLOTS];
} watch_list;

#define WATCH_MULTIPLIER UINT64_C(0x9e3779b97f4a7c15)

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

/* These two take a `change` of 1 or -1. A host stays until it has been removed as often as added.
 */
static inline void watch_list_count(watch_list *list, const address *host, int change)
{
    list->counts[watch_slot_of(host)].hosts += (uint32_t)change;
}

static inline void watch_list_count_closely(watch_list *list, const address *host, int change)
{
    uint32_t slot = watch_slot_of(host);
    uint64_t is_watched = (list->counts[slot].closely += (uint32_t)change) > 0;
    list->closely[slot / 64] =
        (list->closely[slot / 64] & ~(UINT64_C(1) << slot % 64)) | is_watched << slot % 64;
}

static inline bool watch_list_has(const watch_list *list, uint32_t slot)
{
    return list->counts[slot].hosts > 0;
}

/* True if a DNS message of this client, with a question in this slot, may matter. */
static inline bool watch_list_wants_message(const watch_list *list, uint32_t client, uint32_t name)
{
    return (list->closely[client / 64] >> client % 64 & 1) != 0 ||
           (watch_list_has_name(list, name) && watch_list_has(list, client));
}

#endif
