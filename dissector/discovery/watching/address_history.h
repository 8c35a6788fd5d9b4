/* The addresses that DNS answers have given, and the names that they were given for. A client may
 * have its target's address from a lookup before the discovery. */
#ifndef DISCOVERY_WATCHING_ADDRESS_HISTORY_H
#define DISCOVERY_WATCHING_ADDRESS_HISTORY_H

#include "base/address.h"
#include "base/bounds.h"
#include "base/hash.h"
#include "base/recent_table.h"
#include <uridoa/uridoa.h>

/* The hash of a name's first labels, without the root. */
static inline uint64_t hash_labels(const uint8_t *wire, size_t size)
{
    return hash_bytes(wire, size) | 1;
}

/* The names that an address was given for. */
typedef struct {
    uint64_t latest; /* by hash_labels(), which is never 0 */
    bool are_several;
} address_names;

typedef struct {
    recent_table given; /* of address_names, by address; and, as a set, by address and name */
    /* A capture of port 53 alone has no connections to match addresses with. So they are kept only
     * up to this frame, which each packet that is no DNS moves on. */
    uint64_t last_frame;
    bool has_paused;
    bool wants_queries; /* up to that frame, for host_lookups.h */
} address_history;

void address_history_init(address_history *history);
void address_history_clear(address_history *history);

static inline void address_history_note_other_packet(address_history *history, uint64_t number)
{
    history->has_paused |= number > history->last_frame;
    history->last_frame = number + LIMIT_ADDRESS_FRAMES;
}

static inline bool message_gives_addresses(const uridoa_message *message)
{
    return ((message->flags & URIDOA_FLAG_QR) != 0) & (message->counts[URIDOA_ANSWER] > 0) &
           ((message->question_type == URIDOA_TYPE_A) |
            (message->question_type == URIDOA_TYPE_AAAA));
}

/* Takes any message, with the number of its frame. */
void address_history_take(address_history *history, const uridoa_message *message, uint64_t number);

/* NULL if no answer gave this address. */
const address_names *address_history_find(const address_history *history, const address *host);

/* True if an answer gave this address for `name`. */
bool address_history_has(const address_history *history, const address *host,
                         const uridoa_name *name);

/* True if an answer in the capture may be missing from it. */
static inline bool address_history_has_gaps(const address_history *history)
{
    return history->has_paused || history->given.forgotten > 0;
}

#endif
