/* A discovery as the tracer holds it. In its first state it is one lookup, in a few bytes: at a
 * server, nearly all end there. When another packet may concern it, it is opened, and the rules of
 * discovery/following take that lookup as its first step. */
#ifndef DISCOVERY_TABLE_FOLLOWED_H
#define DISCOVERY_TABLE_FOLLOWED_H

#include "base/bounds.h"
#include "base/shared_bytes.h"
#include "discovery/following/lookups.h"
#include "discovery/following/progress.h"
#include "discovery/table/tag_index.h"
#include "discovery/telling/login.h"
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
    STANDING_LATEST,     /* of its client and name */
    STANDING_CONCURRENT, /* a later one began while it was under way */
    STANDING_TENTATIVE,  /* only SYNs without a lookup, which may be a port check; it displaces none
                          */
    STANDING_SUPERSEDED, /* it takes only the replies that it waits for */
} standing;

typedef struct followed followed;

/* One address of a client, and its discoveries, the latest first. */
typedef struct {
    TAILQ_HEAD(client_places, client_place) places;
    address host;
    followed *last_replied;   /* that has ended with a reply, until its next Kerberos discovery */
    uint32_t opened;          /* how many of its discoveries are past their first state */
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
    followed *owner;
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

/* What a discovery has once it is opened. */
typedef struct {
    discovery open;
    GPtrArray *login; /* the requests so far that are not yet reported */
    size_t memory;
    bool overlaps;
    bool is_renamed; /* it is to be found under another name than the one that it began with */
    client_place places[CLIENT_ADDRESSES_MOST - 1]; /* at the client's other addresses */
    size_t place_count;
    size_t targets_indexed; /* of the addresses of its targets */
} followed_detail;

struct followed {
    TAILQ_ENTRY(followed) age;
    client_place place;
    shared_bytes *name;      /* in wire form; the one that its next URI query would have */
    followed_detail *detail; /* NULL in the first state */
    uint64_t since;          /* when it last moved in its queue */
    first_lookup first;
    uint32_t serial; /* never 0 while it lives, so that an exchange can tell when it has gone */
    uint8_t phase;
    uint8_t standing;
    bool is_named; /* it can be found by its client and name */
};

static inline bool followed_is_open(const followed *one)
{
    return one->phase == PHASE_SPARED || one->phase == PHASE_OPEN || one->phase == PHASE_CLOSING;
}

static inline const address *followed_client(const followed *one)
{
    return &one->place.entry->host;
}

/* False for a lookup that a local forwarder makes on behalf of the client. */
static inline bool followed_is_sender(const followed *one, const address *sender)
{
    return address_equal(sender, followed_client(one)) ||
           !address_is_loopback(followed_client(one));
}

/* True if a further lookup from this address may be a step of the discovery. */
static inline bool followed_takes_lookups(const followed *one, const address *sender)
{
    return followed_is_sender(one, sender) && followed_is_open(one) &&
           one->standing != STANDING_SUPERSEDED &&
           (one->detail == NULL || one->detail->open.began != BEGAN_WITH_KEPT_ANSWER);
}

/* True for a lookup that got its answer, and that nothing has followed. Its verdict is unknown, and
 * it has no finding. */
static inline bool followed_is_idle(const followed *one)
{
    return one->detail == NULL && one->first.answer != NULL;
}

static inline uint64_t followed_last_time(const followed *one)
{
    return one->detail != NULL ? one->detail->open.last
                               : one->first.began.time + one->first.answer_delay;
}

/* True if its first lookup began with a query, and that may still get a response at `time`. */
static inline bool followed_has_recent_query(const followed *one, uint64_t time)
{
    return one->first.has_query && time_since(one->since, time) < LIMIT_QUERY_WAIT;
}

static inline bool followed_has_reply(const followed *one)
{
    return one->detail != NULL && progress_reply(&one->detail->open) != NULL;
}

/* The last request of its login that has ended, or NULL. */
static inline const story *followed_last_request(const followed *one)
{
    return one->detail != NULL ? login_last(one->detail->login) : NULL;
}

/* True if its login has had a reply that was too big for UDP, so that it goes on over TCP. */
static inline bool followed_needs_tcp(const followed *one, uint64_t time)
{
    return one->detail != NULL && login_needs_tcp(one->detail->login, time);
}

/* Lets a discovery in its first state hold its query, or a response that stands for one. False if
 * it is past that state, and so must take the message as a step. */
static inline bool followed_hold_query(followed *one, const route *way, bool is_response)
{
    if (one->detail != NULL) {
        return false;
    }
    one->first.server = is_response ? way->source : way->destination;
    one->first.client_port = is_response ? way->destination_port : way->source_port;
    one->first.over_tcp = way->transport == TRANSPORT_TCP;
    one->first.has_query = !is_response;
    return true;
}

bool followed_is_of_kerberos(const followed *one);

/* Makes `open` the discovery that the first state stands for. */
void followed_replay(const followed *one, discovery *open);

/* Gives it its detail, with the first lookup, if it has had one, as the first step. */
void followed_open(followed *one);

#endif
