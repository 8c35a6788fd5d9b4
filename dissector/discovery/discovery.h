/* A discovery while it is open. Only this folder looks inside. Names are text, in lower case and
 * with a final dot. */
#ifndef DISCOVERY_DISCOVERY_H
#define DISCOVERY_DISCOVERY_H

#include "discovery/connection.h"
#include "discovery/recent_replies.h"
#include "discovery/watch_list.h"
#include "exchange/response.h"

/* Copies from a mirror port come within this; a client's retries never do. */
#define COPY_INTERVAL (200 * MILLISECOND)
/* No client gives up on a target sooner: MIT's and Linux's first timeouts are one second. */
#define SILENCE_LEAST (900 * MILLISECOND)

/* MIT's client waits 10 s on a connection that hangs before it tries the next target. */
#define NEXT_TARGET_WAIT (12 * SECOND)
/* MIT's client goes on to the next target after this long. */
#define SLOW_REPLY SECOND

enum { NO_INDEX = UINT8_MAX };
enum { OVER_UDP = 1 << TRANSPORT_UDP, OVER_TCP = 1 << TRANSPORT_TCP };

typedef enum {
    HOST_ABSOLUTE,
    HOST_RELATIVE /* so search suffixes may be added */,
    HOST_LITERAL
} host_form;

/* What is known of a host's addresses of one IP version. */
typedef enum { ADDRESS_UNKNOWN, ADDRESS_FOUND, ADDRESS_NO_DATA, ADDRESS_NO_NAME } address_state;

enum { IP_VERSION_4, IP_VERSION_6, IP_VERSION_COUNT };

/* A host that targets name. */
typedef struct {
    char *name;  /* or its address as text */
    char *alias; /* that the client must ask for next, or NULL */
    host_form form;
    address_state versions[IP_VERSION_COUNT];
    unsigned lookups;
    uint64_t frame; /* of the last negative answer */
} target_host;

typedef struct {
    address address;
    uint8_t host;
} host_address;

typedef struct {
    char *rdata;     /* "" for an SRV record */
    uint64_t frame;  /* of the answer that gave it */
    uint32_t scheme; /* a hash, to tell like from unlike */
    protocol speaks;
    uint16_t priority;
    uint16_t port;
    uint8_t host;
    uint8_t transports; /* a bit for each */
    bool primary;
} target;

typedef enum { QUESTION_UNASKED, QUESTION_WAITING, QUESTION_ANSWERED } question_state;

/* One question of a lookup. That of a host's addresses has two, A and AAAA. */
typedef struct {
    question_state state;
    uint16_t port; /* the client's */
    uint64_t last_try;
} step_question;

typedef struct {
    step_kind kind;
    step_outcome outcome;
    uint64_t frame;
    uint64_t answer_frame; /* of a lookup that was answered; else 0 */
    uint64_t start;
    uint64_t last;
    unsigned tries;
    address peer; /* the first server asked, or the target */
    union {
        struct {
            char *name;
            step_question questions[2];
            address answerer;
            address stranger;    /* that replied without being asked; else zeros */
            const char *refusal; /* by ICMP; static */
            uint16_t rcode;
            uint16_t records;
            uint16_t usable;
            uint8_t host;
            bool over_tcp;
            bool for_primary; /* SRV records of the primary KDC, which a realm need not have */
        } lookup;
        struct {
            uint16_t port;
            uint16_t client_port;
            transport transport;
            uint8_t target;
            bool presumed;    /* to be the target's, whose address the capture does not show */
            bool joined;      /* without its SYN */
            address stranger; /* that replied in its place; else zeros */
            connection link;
        } attempt;
    };
} step;

/* What a discovery began with. */
typedef enum {
    BEGAN_WITH_LOOKUP,
    BEGAN_AFTER_TOO_BIG,    /* so that the client takes only TCP targets */
    BEGAN_AFTER_NAMED_KDC,  /* had replied, which the client knew without a lookup */
    BEGAN_WITH_KEPT_ANSWER, /* and an attempt */
} beginning;

typedef struct {
    address client;
    link_sender sender;
    char *name;
    char *sought; /* the name, or the one that the client has fallen back to */
    char *asked;  /* that, or the alias that it has led to */
    beginning began;
    bool kerberos;
    bool has_unfollowed; /* a target without a host and a port */
    bool overflowed;     /* a limit or a damaged answer hides some of its targets or steps */
    bool server_answers_others;
    bool has_queries; /* in the capture, and not only responses */
    uint64_t start;
    uint64_t last;
    uint64_t expires; /* its answer, by the TTL */
    size_t text_size;
    GArray *steps;
    GArray *hosts; /* these three are NULL until there is a target */
    GArray *targets;
    GArray *addresses;
} discovery;

#define DISCOVERY_ITEM(array, type, index) (&g_array_index(array, type, index))
#define step_at(open, index) DISCOVERY_ITEM((open)->steps, step, index)
#define host_at(open, index) DISCOVERY_ITEM((open)->hosts, target_host, index)
#define target_at(open, index) DISCOVERY_ITEM((open)->targets, target, index)
#define address_at(open, index) DISCOVERY_ITEM((open)->addresses, host_address, index)

static inline size_t length_of(const GArray *array)
{
    return array != NULL ? array->len : 0;
}

static inline bool step_is_lookup(const step *one)
{
    return one->kind == STEP_URI || one->kind == STEP_SRV || one->kind == STEP_ADDRESS;
}

static inline bool step_is_for_target(const step *one)
{
    return one->kind == STEP_NEIGHBOUR || one->kind == STEP_CONNECTION;
}

static inline bool step_is_to(const step *one, const address *peer, uint16_t port,
                              transport carrier)
{
    return one->attempt.port == port && one->attempt.transport == carrier &&
           address_equal(&one->peer, peer);
}

static inline bool target_takes(const target *one, transport carrier)
{
    return (one->transports >> carrier & 1) != 0;
}

static inline bool target_is_skipped(const discovery *open, const target *one)
{
    return open->began == BEGAN_AFTER_TOO_BIG && !target_takes(one, TRANSPORT_TCP);
}

static inline int version_of(const address *host)
{
    return address_is_ipv4(host) ? IP_VERSION_4 : IP_VERSION_6;
}

static inline bool host_is(const target_host *host, address_state state)
{
    return host->versions[IP_VERSION_4] == state || host->versions[IP_VERSION_6] == state;
}

static inline bool host_has_address(const target_host *host)
{
    return host_is(host, ADDRESS_FOUND);
}

static inline bool host_has_no_address(const target_host *host)
{
    return !host_has_address(host) &&
           (host_is(host, ADDRESS_NO_NAME) || (host->versions[IP_VERSION_4] == ADDRESS_NO_DATA &&
                                               host->versions[IP_VERSION_6] == ADDRESS_NO_DATA));
}

static inline uint64_t time_since(uint64_t then, uint64_t now)
{
    return now > then ? now - then : 0;
}

static inline bool step_is_slow(const step *one)
{
    return one->kind == STEP_CONNECTION && one->outcome == STEP_REPLIED &&
           one->attempt.link.asked_at != 0 &&
           time_since(one->attempt.link.asked_at, one->last) > SLOW_REPLY;
}

static inline bool port_is_of_the_web(uint16_t port)
{
    return port == 80 || port == 443;
}

/* discovery.c */
void discovery_init(discovery *open, const address *client, link_sender sender, const char *name,
                    uint64_t time);
/* Gives it the targets and addresses that `earlier` had. */
void discovery_take_answer(discovery *open, const discovery *earlier);
void discovery_clear(discovery *open);
size_t discovery_size(const discovery *open);
/* NULL beyond the limit. */
step *discovery_add_step(discovery *open, step_kind kind, const address *peer, stamp when);
void discovery_touch(discovery *open, step *one, uint64_t time);
/* The latest of a kind, or NULL. */
step *discovery_last_step(const discovery *open, step_kind kind);

/* targets.c. The first two return whether a client could use the record. */
bool targets_add_uri(discovery *open, const uridoa_message *message, const uridoa_rr *rr);
bool targets_add_srv(discovery *open, const uridoa_message *message, const uridoa_rr *rr, bool udp);
/* Does nothing unless the record is A or AAAA. */
void targets_add_address(discovery *open, uint8_t host, const uridoa_message *message,
                         const uridoa_rr *rr);
bool targets_have_address(const discovery *open, uint8_t host, const address *wanted);
size_t targets_count_usable(const discovery *open);
/* For a client that goes on to SRV records. It must not have tried any. */
void targets_forget(discovery *open);
/* The host that a lookup of `name` is for, or NO_INDEX. */
uint8_t targets_find_host(const discovery *open, const char *name);

/* lookups.c */
typedef struct {
    const uridoa_message *message;
    const char *name; /* of its question; NULL if it has none */
    address server;
    uint16_t client_port;
    bool over_tcp;
    bool response;
    stamp when;
} lookup_message;

/* Which question of a discovery a query asked. */
typedef struct {
    uint8_t step; /* NO_INDEX for none */
    uint8_t question;
} question_place;

/* True if this URI query is a new request, rather than a part of the discovery. */
bool lookups_begin_anew(const discovery *open, const lookup_message *seen);
/* If the client would ask for this name after it found nothing, goes on under it. */
bool lookups_fall_back(discovery *open, const lookup_message *seen);
/* True if it has asked the message's question already. */
bool lookups_have_asked(const discovery *open, const lookup_message *seen);
/* False if the message's question is none that the discovery would ask. */
bool lookups_would_ask(const discovery *open, const lookup_message *seen);
/* Takes the first query of an exchange, or a response that stands for one. */
question_place lookups_take_query(discovery *open, const lookup_message *seen);
/* Takes a copy or a retry of the query at `place`, and returns where it stands now. */
question_place lookups_take_repeat(discovery *open, question_place place,
                                   const lookup_message *seen);
/* `is_copy` is true if the exchange has had such a response before. */
void lookups_take_response(discovery *open, question_place place, const lookup_message *seen,
                           bool is_copy);

/* attempts.c */
/* False if the packet is of none of the attempts so far. `outbound` is true for the client's. */
bool attempts_continue(discovery *open, const contact *seen, bool outbound, stamp when);
/* The packet must fit. Returns NULL beyond the limit. */
const step *attempts_begin(discovery *open, const contact *seen, const watch_list *recent,
                           stamp when);
/* How well a packet fits one of its targets. */
typedef enum { FIT_NONE, FIT_PRESUMED, FIT_KNOWN } target_fit;
target_fit attempts_fit(const discovery *open, const contact *seen, const watch_list *recent,
                        uint64_t time);
/* True if it has tried the place that the packet goes to. */
bool attempts_have_tried(const discovery *open, const contact *seen);
/* True if a packet could be the first of an attempt. */
bool attempts_may_begin(const contact *seen);

/* progress.c: where an open discovery stands */
/* How long ago the latest attempt that still waits for its reply began; UINT64_MAX for none. */
uint64_t progress_shortest_wait(const discovery *open, uint64_t now);
/* True unless it has an attempt that the client is still giving its first second. */
static inline bool progress_is_ready(const discovery *open, uint64_t now)
{
    return progress_shortest_wait(open, now) >= SILENCE_LEAST;
}
/* True if a response or a reply may still come. */
bool progress_is_waiting(const discovery *open);
/* True if its program seems to be at it still, so that a new lookup is another program's. */
bool progress_is_under_way(const discovery *open, uint64_t now);
/* True if the client has only asked whether the KDC that replied was the primary. */
bool progress_is_check(const discovery *open);
/* The first attempt that got its reply, or NULL. */
const step *progress_reply(const discovery *open);

/* verdict.c */
typedef enum {
    ENDED_BY_REPLY,
    ENDED_BY_SILENCE,
    ENDED_BY_LOOKUP, /* a new one, which takes the packets that follow */
    ENDED_BY_CAPTURE,
    ENDED_BY_LIMIT,
} ending;

typedef struct {
    ending cause;
    uint64_t now;
    bool responses_captured; /* for any client */
    recent_replies *replies;
} circumstances;

/* NULL if there is nothing to report: a connection to a kept target that shows nothing. */
story *verdict_reach(discovery *open, circumstances end);

/* findings.c: what went wrong, once the steps' outcomes and the verdict are settled */
void findings_add(story *result, const discovery *open, recent_replies *replies);

/* remedies.c: each gives NULL where the finding's usual remedy fits the evidence */
char *remedy_for_attempt(const discovery *open, const step *failed, recent_replies *replies);
char *remedy_for_emptiness(const discovery *open);

/* narration.c: a step in words, once its outcome is settled */
char *narrate_step(const discovery *open, const step *one);
/* "kdc.example.com. (192.0.2.88)" */
char *narrate_target(const discovery *open, const step *attempt);
/* "the password is wrong (KDC_ERR_PREAUTH_FAILED)" */
char *narrate_error(uint32_t code);
/* "no reply", "refused" or the like */
char *narrate_outcome(const step *attempt);
/* "192.0.2.54 answered" or the like */
char *narrate_wrong_answer(const step *lookup);
/* "URI", "SRV" or "addresses" */
const char *narrate_question(const step *lookup);

#endif
