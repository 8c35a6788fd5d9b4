/* A discovery while it is open. Only discovery/ looks inside. Names are text, in lower case and
 * with a final dot. */
#ifndef DISCOVERY_FOLLOWING_DISCOVERY_H
#define DISCOVERY_FOLLOWING_DISCOVERY_H

#include "base/stamp.h"
#include "discovery/following/connection.h"
#include "discovery/following/timers.h"
#include "discovery/protocols/kerberos_request.h"
#include "discovery/protocols/service_name.h"
#include "discovery/watching/host_lookups.h"

#include <uridoa/uridoa.h>

enum { NO_INDEX = UINT8_MAX };

typedef enum {
    HOST_ABSOLUTE,
    HOST_RELATIVE /* so search suffixes may be added */,
    HOST_LITERAL
} host_name_form;

/* What is known of a host's addresses of one IP version. */
typedef enum {
    ADDRESS_UNKNOWN,
    ADDRESS_ASKED,
    ADDRESS_FOUND,
    ADDRESS_NO_DATA,
    ADDRESS_NO_NAME,
    ADDRESS_UNWANTED
} address_state;

enum { IP_VERSION_4, IP_VERSION_6, IP_VERSION_COUNT };

/* A host that targets name. */
typedef struct {
    char *name;  /* or its address as text */
    char *alias; /* that the client must ask for next, or NULL */
    host_name_form form;
    address_state versions[IP_VERSION_COUNT];
    unsigned lookups;
    uint64_t frame; /* of the last negative answer */
} target_host;

typedef struct {
    address address;
    uint8_t host;
} host_address;

typedef enum {
    TARGET_FROM_URI,
    TARGET_FROM_SRV,
    TARGET_UNLISTED, /* a KDC that the client tried, and that no answer in the capture gave */
} target_source;

typedef struct {
    char *rdata;    /* of its URI record, or "" */
    uint64_t frame; /* of the answer that gave it */
    protocol speaks;
    uint16_t priority;
    uint16_t port;
    uint8_t host;
    uint8_t transports; /* a bit for each */
    bool primary;
    target_source source;
} discovery_target;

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
            address last_asked;
            address answerer;
            address unexpected_source;  /* that replied without being asked; else zeros */
            address conflicting_server; /* that had records, after the client had taken a denial;
                                           else zeros */
            const char *refusal;        /* by ICMP; static */
            char *extended_error;       /* see response_extended_error() */
            uint16_t rcode;
            uint16_t records;
            uint16_t usable;
            uint8_t host;
            uint8_t transports; /* these two are those of its service_name */
            bool has_site;
            bool over_tcp;
            bool lacks_soa;   /* in its negative answer */
            bool has_sequel;  /* see infer_response_arrived() */
            bool for_primary; /* SRV records of the primary KDC, which a realm need not have */
        } lookup;
        struct {
            uint16_t port;
            uint64_t last_frame; /* that moved the connection on */
            uint16_t client_port;
            transport transport;
            uint8_t target;
            bool presumed;        /* to be the target's, whose address the capture does not show */
            bool follows_request; /* the discovery had sent its request elsewhere by then */
            bool joined;          /* without its SYN */
            address unexpected_source; /* that replied in its place; else zeros */
            connection link;
        } attempt;
    };
} discovery_step;

/* What a discovery began with. */
typedef enum {
    BEGAN_WITH_LOOKUP,
    BEGAN_AFTER_TOO_BIG,    /* so that the client takes only TCP targets */
    BEGAN_AFTER_NAMED_KDC,  /* The URI lookup follows a reply from a KDC that the client found in
                               krb5.conf or by SRV. */
    BEGAN_WITH_KEPT_ANSWER, /* and an attempt */
} discovery_trigger;

/* Where a client is seen to look for its servers. */
typedef enum {
    LOCATE_BY_URI,
    LOCATE_BY_SRV,      /* alone, as SSSD, Heimdal and Java do */
    LOCATE_WITHOUT_DNS, /* the name is only that of the service, such as "_kerberos." */
} locate_method;

typedef struct {
    address client;
    link_sender sender;
    char *name;
    service_kind service;
    service_name sought; /* `name`, or what the client fell back to; owns its text */
    char *asked;         /* the sought name, or the alias that it has led to */
    discovery_trigger began;
    /* With BEGAN_AFTER_NAMED_KDC: the first KDC that the previous request tried. Zeros if that
     * request was a login that was refused. */
    address named_kdc;
    locate_method locates;
    host_lookup before_attempt; /* the slowest that ended just before an attempt, and is no step */
    kerberos_request request;   /* the first that could be read */
    bool has_request;           /* the client has sent one of Kerberos */
    bool has_unlisted;          /* a target that no answer in the capture gave */
    bool may_lack_targets;      /* see attempts_note_other_request() */
    bool kerberos;
    bool overlaps;       /* another discovery of its client and name */
    bool has_unfollowed; /* a target without a host and a port */
    bool overflowed;     /* a limit or a damaged answer hides some of its targets or steps */
    bool is_unfinished;  /* it is being judged while it goes on */
    bool has_heard;      /* the capture shows a packet that came to its client */
    bool has_queries;    /* in the capture, and not only responses */
    uint64_t start;
    uint64_t last;
    /* The time of the client's latest address query, in a run that began straight after its last
     * step. 0 for none. */
    uint64_t resolving_at;
    uint64_t expires; /* its answer, by the TTL */
    size_t text_size;
    GArray *steps;
    GArray *hosts; /* these three are NULL until there is a target */
    GArray *targets;
    GArray *addresses;
} discovery;

#define DISCOVERY_ITEM(array, type, index) (&g_array_index(array, type, index))
#define step_at(disc, index) DISCOVERY_ITEM((disc)->steps, discovery_step, index)
#define host_at(disc, index) DISCOVERY_ITEM((disc)->hosts, target_host, index)
#define target_at(disc, index) DISCOVERY_ITEM((disc)->targets, discovery_target, index)
#define address_at(disc, index) DISCOVERY_ITEM((disc)->addresses, host_address, index)

static inline size_t length_of(const GArray *array)
{
    return array != NULL ? array->len : 0;
}

static inline bool step_is_lookup(const discovery_step *step)
{
    return step->kind == STEP_URI || step->kind == STEP_SRV || step->kind == STEP_ADDRESS;
}

static inline bool step_is_for_target(const discovery_step *step)
{
    return step->kind == STEP_NEIGHBOUR || step->kind == STEP_CONNECTION;
}

/* True if the server closed the connection before the client could repeat its request there. */
static inline bool step_was_shut_out(const discovery_step *step)
{
    return step->attempt.follows_request && step->attempt.link.state == CONNECTION_SHUT;
}

/* A port check from the same host makes a handshake, and closes it without data. */
static inline bool step_is_port_check(const discovery_step *step)
{
    const connection *link = &step->attempt.link;
    return step->kind == STEP_CONNECTION && link->asked_at == 0 && link->gave_up_at != 0 &&
           connection_outcome(link, false) == STEP_ACCEPTED && !step_was_shut_out(step);
}

static inline bool step_is_to(const discovery_step *step, const address *peer, uint16_t port,
                              transport carrier)
{
    return step->attempt.port == port && step->attempt.transport == carrier &&
           address_equal(&step->peer, peer);
}

static inline bool target_takes(const discovery_target *target, transport carrier)
{
    return (target->transports >> carrier & 1) != 0;
}

static inline bool target_is_skipped(const discovery *disc, const discovery_target *target)
{
    return target->transports == 0 ||
           (disc->began == BEGAN_AFTER_TOO_BIG && !target_takes(target, TRANSPORT_TCP));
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
                                               (host->versions[IP_VERSION_6] == ADDRESS_NO_DATA ||
                                                host->versions[IP_VERSION_6] == ADDRESS_UNWANTED)));
}

static inline bool step_is_slow(const discovery_step *step)
{
    return step->kind == STEP_CONNECTION && step->outcome == STEP_REPLIED &&
           step->attempt.link.asked_at != 0 &&
           time_since(step->attempt.link.asked_at, step->last) > SLOW_REPLY;
}

static inline bool port_is_of_the_web(uint16_t port)
{
    return port == 80 || port == 443;
}

/* True for a lookup of the SRV records of this transport. */
static inline bool step_asks_for(const discovery_step *step, transport carrier)
{
    return step->kind == STEP_SRV && (step->lookup.transports >> carrier & 1) != 0;
}

void discovery_init(discovery *disc, const address *client, link_sender sender, const char *name,
                    uint64_t time);
/* Gives it the targets and addresses that `earlier` had. */
void discovery_take_answer(discovery *disc, const discovery *earlier);
void discovery_clear(discovery *disc);
size_t discovery_size(const discovery *disc);
/* NULL beyond the limit. */
discovery_step *discovery_add_step(discovery *disc, step_kind kind, const address *peer,
                                   stamp when);
void discovery_touch(discovery *disc, discovery_step *step, uint64_t time);
/* The latest of a kind, or NULL. */
discovery_step *discovery_last_step(const discovery *disc, step_kind kind);
/* The latest that is no port check, or else the first. There must be one. */
discovery_step *discovery_own_last_step(const discovery *disc);

#endif
