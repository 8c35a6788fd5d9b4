/* A discovery as the tracer holds it. While compact, it is one lookup, in a few bytes: at a
 * server, nearly all end there. When another packet may concern it, it is expanded, and the rules
 * of discovery/following take that lookup as its first step. */
#ifndef DISCOVERY_TABLE_ENTRY_H
#define DISCOVERY_TABLE_ENTRY_H

#include "base/bounds.h"
#include "base/shared_bytes.h"
#include "discovery/following/lookup_steps.h"
#include "discovery/following/progress.h"
#include "discovery/result/login.h"
#include "discovery/table/tag_index.h"
#include <sys/queue.h>

enum { CLIENT_ADDRESSES_MOST = 4 };

/* Each has a queue, and its own time of silence after which a discovery moves on. */
typedef enum {
    PHASE_SPARED, /* open, and passed over at the memory limit for its attempts */
    PHASE_OPEN,
    PHASE_CLOSING,   /* open, but it expects nothing more */
    PHASE_PROMPTING, /* ended with a reply that asks for another request */
    PHASE_LINGERING, /* ended, but a check for the primary KDC may follow */
    PHASE_KEPT,      /* ended and reported; the client may use its answer again */
    PHASE_COUNT,
} phase;

typedef enum {
    ENTRY_LATEST,     /* of its client and name */
    ENTRY_CONCURRENT, /* a later one began while it was under way */
    ENTRY_TENTATIVE,  /* only SYNs without a lookup, which may be a port check; it displaces none
                       */
    ENTRY_SUPERSEDED, /* it takes only the replies that it waits for */
} entry_status;

typedef struct discovery_entry discovery_entry;

/* One address of a client, and its discoveries, the latest first. */
typedef struct {
    TAILQ_HEAD(client_places, client_place) places;
    address host;
    discovery_entry
        *last_replied;        /* that has ended with a reply, until its next Kerberos discovery */
    uint32_t expanded;        /* how many of its discoveries are expanded */
    bool is_crowded;          /* a search among them has been cut short */
    bool may_fall_back;       /* one of them has been left to go on under another name */
    uint64_t resolving_since; /* the first and the last of its latest run of address queries */
    uint64_t resolving_at;
} client_entry;

/* A discovery in the list of one address. A packet moves it to the front, and clears the last two
 * members. So where either is set, it is set in all the places behind. */
typedef struct client_place {
    TAILQ_ENTRY(client_place) link;
    client_entry *entry;
    discovery_entry *owner;
    filing *filed;       /* under its tags, or NULL; see search.h */
    bool has_seen_query; /* for an address, since its last packet */
} client_place;

/* A URI query and its response. One of the two may be missing. */
typedef struct {
    address server;
    stamp began;
    uint64_t link_address;
    shared_bytes *answer; /* see discovery/watching/kept_answers.h; NULL until it has come */
    uint32_t answer_delay;
    uint32_t answer_frames; /* after `began` */
    uint32_t ttl;
    uint16_t client_port;
    uint8_t direction;
    bool over_tcp : 1;
    bool has_query : 1;
    bool was_followed : 1; /* at once by a query for an address, while it had no response */
} first_lookup;

/* What a discovery has once it is expanded. */
typedef struct {
    discovery disc;
    GPtrArray *login; /* the requests so far that are not yet reported */
    size_t memory;
    bool is_renamed; /* it is to be found under another name than the one that it began with */
    client_place places[CLIENT_ADDRESSES_MOST - 1]; /* at the client's other addresses */
    size_t place_count;
    size_t targets_indexed; /* of the addresses of its targets */
} discovery_state;

struct discovery_entry {
    TAILQ_ENTRY(discovery_entry) age;
    client_place place;
    shared_bytes *name;     /* in wire form; the one that its next URI query would have */
    discovery_state *state; /* NULL while it is compact */
    uint64_t since;         /* when it last moved in its queue */
    first_lookup first;
    uint32_t serial; /* never 0 while it lives, so that an exchange can tell when it has gone */
    uint8_t phase;
    uint8_t status;
    bool is_named; /* it can be found by its client and name */
};

static inline bool entry_is_active(const discovery_entry *entry)
{
    return entry->phase == PHASE_SPARED || entry->phase == PHASE_OPEN ||
           entry->phase == PHASE_CLOSING;
}

static inline const address *entry_client(const discovery_entry *entry)
{
    return &entry->place.entry->host;
}

/* The entry must be expanded, as those are that a search gives, or that have ended with a reply. */
static inline discovery *entry_discovery(const discovery_entry *entry)
{
    return &entry->state->disc;
}

/* The addresses of an expanded entry's client. The first is the one that it asked from. */
static inline size_t entry_address_count(const discovery_entry *entry)
{
    return 1 + entry->state->place_count;
}

static inline const address *entry_address(const discovery_entry *entry, size_t index)
{
    return index == 0 ? entry_client(entry) : &entry->state->places[index - 1].entry->host;
}

/* Makes the requests that `earlier` has ended the start of the login of `next`. Both are expanded.
 */
static inline void entry_hand_login_on(discovery_entry *earlier, discovery_entry *next)
{
    GPtrArray *empty = next->state->login;
    next->state->login = earlier->state->login;
    earlier->state->login = empty;
}

/* False for a lookup that a local forwarder makes on behalf of the client. */
static inline bool entry_is_sender(const discovery_entry *entry, const address *sender)
{
    return address_equal(sender, entry_client(entry)) || !address_is_loopback(entry_client(entry));
}

/* True if a further lookup from this address may be a step of the discovery. */
static inline bool entry_takes_lookups(const discovery_entry *entry, const address *sender)
{
    return entry_is_sender(entry, sender) && entry_is_active(entry) &&
           entry->status != ENTRY_SUPERSEDED &&
           (entry->state == NULL || entry->state->disc.began != BEGAN_WITH_KEPT_ANSWER);
}

/* True for a lookup that got its answer, and that nothing has followed. Its verdict is unknown, and
 * it has no finding. */
static inline bool entry_is_idle(const discovery_entry *entry)
{
    return entry->state == NULL && entry->first.answer != NULL;
}

static inline uint64_t entry_last_time(const discovery_entry *entry)
{
    return entry->state != NULL ? entry->state->disc.last
                                : entry->first.began.time + entry->first.answer_delay;
}

/* True if its first lookup began with a query, and that may still get a response at `time`. */
static inline bool entry_has_recent_query(const discovery_entry *entry, uint64_t time)
{
    return entry->first.has_query && time_since(entry->since, time) < LIMIT_QUERY_WAIT;
}

static inline bool entry_has_reply(const discovery_entry *entry)
{
    return entry->state != NULL && progress_reply(&entry->state->disc) != NULL;
}

/* The last request of its login that has ended, or NULL. */
static inline discovery_result *entry_last_request(const discovery_entry *entry)
{
    return entry->state != NULL ? login_last(entry->state->login) : NULL;
}

/* True if its login has had a reply that was too big for UDP, so that it goes on over TCP. */
static inline bool entry_needs_tcp(const discovery_entry *entry, uint64_t time)
{
    return entry->state != NULL && login_needs_tcp(entry->state->login, time);
}

/* Lets a compact discovery hold its query, or a response that stands for one. False if
 * it is expanded, and so must take the message as a step. */
static inline bool entry_hold_query(discovery_entry *entry, const flow_tuple *tuple,
                                    bool is_response)
{
    if (entry->state != NULL) {
        return false;
    }
    entry->first.server = is_response ? tuple->source : tuple->destination;
    entry->first.client_port = is_response ? tuple->destination_port : tuple->source_port;
    entry->first.over_tcp = tuple->transport == TRANSPORT_TCP;
    entry->first.has_query = !is_response;
    return true;
}

bool entry_is_of_kerberos(const discovery_entry *entry);

/* Makes `disc` the discovery that the compact entry stands for. */
void entry_replay(const discovery_entry *entry, discovery *disc);

/* Gives it its state, with the first lookup, if it has had one, as the first step. */
void entry_expand(discovery_entry *entry);

#endif
