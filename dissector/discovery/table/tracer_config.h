/* What a tracer is asked to report, and what it has to say in the end. */
#ifndef DISCOVERY_TABLE_TRACER_CONFIG_H
#define DISCOVERY_TABLE_TRACER_CONFIG_H

#include "base/stamp.h"
#include "discovery/result/login.h"
#include "discovery/watching/kept_answers.h"
#include "exchange/matcher.h"
#include "packet/event.h"

/* The discovery that an exchange belongs to, and which of its questions the exchange asks. */
typedef struct {
    void *owner;
    uint32_t serial;
    uint8_t step;
    uint8_t question;
} exchange_owner;

/* The entries of a matcher that a tracer uses must begin like this. */
typedef struct {
    exchange pair;
    exchange_owner traced;
} traced_exchange;

/* An attempt on a target, as it begins. The texts are borrowed. */
typedef struct {
    uint64_t frame;
    uint64_t answer_frame; /* that gave the target */
    const char *rdata;     /* "" for an SRV record */
    const char *host;
    uint16_t priority;
    bool presumed; /* no lookup in the capture gave the address */
} attempt_start;

/* A packet of a discovery that began with a URI lookup. */
typedef struct {
    stamp when;
    uint64_t discovery_frame; /* the first_frame of its result */
    uint64_t login_frame;     /* that of its login's first discovery, as far as is known by now */
    const discovery_result
        *so_far; /* NULL if there is nothing to tell, or the discovery has ended */
} packet_note;

typedef struct {
    void (*take_login)(GPtrArray *login, void *context); /* takes it over */
    /* May be NULL. Learns of each packet that a discovery takes; the tuple is NULL unless it is UDP
     * or TCP. */
    void (*keep)(const flow_tuple *tuple, stamp when, void *context);
    void (*note_attempt)(const attempt_start *attempt, void *context); /* may be NULL */
    void (*note_packet)(const packet_note *note, void *context);       /* may be NULL */
    void *context;
    matcher *pairs;      /* which the caller uses too; NULL for one of the tracer's own */
    size_t memory_limit; /* for its discoveries; 0 for LIMIT_DISCOVERY_BYTES */
    bool tells_all; /* else Kerberos requests without a URI lookup are counted, and not reported */
    bool reads_files; /* so a login may be reported late, with remedies from later packets */
    bool counts_idle; /* lookups that nothing follows may then be counted, and not reported */
} tracer_config;

/* A DNS message, as a tracer takes it. */
typedef struct {
    const uridoa_message *message;
    const flow_tuple *tuple;
    link_sender sender;
    stamp when;
    bool begins;                /* a URI lookup in it may begin a discovery */
    const match_result *paired; /* for its first question; NULL if the caller has not paired it */
    const bare_answer *answer;  /* of a URI response; NULL if the caller has not made it */
} traced_message;

typedef struct {
    uint64_t idle;                    /* lookups that were only counted; their verdict is unknown */
    uint64_t dropped;                 /* ended early, for want of room */
    uint64_t attempts;                /* on the targets of URI lookups */
    uint64_t checks;                  /* for the primary KDC, which are no discoveries */
    uint64_t requests_without_lookup; /* of Kerberos */
    uint64_t translations;  /* packets forgotten before their translated copy could come */
    uint64_t evidence;      /* entries that it forgot */
    matcher_result pairing; /* if the config had no matcher */
} tracer_result;

#endif
