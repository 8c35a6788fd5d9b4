/* Follows every client that looks URI records up, and reports each login as it ends. */
#ifndef DISCOVERY_TRACER_H
#define DISCOVERY_TRACER_H

#include "discovery/idle_lookups.h"
#include "discovery/login.h"
#include "discovery/watch_list.h"

/* An attempt on a target, as it begins. The texts are borrowed. */
typedef struct {
    uint64_t frame;
    uint64_t answer_frame; /* that gave the target */
    const char *rdata;     /* "" for an SRV record */
    const char *host;
    uint16_t priority;
    bool presumed; /* no lookup in the capture gave the address */
} attempt_start;

typedef struct {
    void (*take_login)(GPtrArray *login, void *context); /* takes it over */
    /* May be NULL. Learns of each packet that a discovery takes; the route is NULL unless it is UDP
     * or TCP. */
    void (*keep)(const route *way, stamp when, void *context);
    void (*note_attempt)(const attempt_start *attempt, void *context); /* may be NULL */
    void *context;
    bool counts_idle; /* lookups that nothing follows may then be counted, and not reported */
} tracer_plan;

typedef struct tracer tracer;

tracer *tracer_new(const tracer_plan *plan);

/* Tells which packets it has a use for, and learns the addresses that answers give. */
watch_list *tracer_watch_list(tracer *trace);

/* These two take traffic in capture order. `begins` is true if a URI lookup in it may begin a
 * discovery. The first takes any packet, and the second a DNS message from a TCP stream. */
void tracer_take_packet(tracer *trace, const packet *found, packet_kind kind, stamp when,
                        bool begins);
void tracer_take_stream_message(tracer *trace, const uridoa_message *message, const route *way,
                                stamp when, bool begins);

/* In place of those, for a URI lookup that may begin a discovery. It costs little if nothing
 * follows. */
void tracer_take_lookup(tracer *trace, const uri_message *seen);

/* Begins to fetch what that will need. */
void tracer_fetch_lookup(const tracer *trace, const uri_message *coming);

/* Ends the discoveries that have been silent for long enough by `time`. */
void tracer_advance(tracer *trace, uint64_t time);

typedef struct {
    uint64_t idle;                    /* lookups that were only counted; their verdict is unknown */
    uint64_t dropped;                 /* ended early, for want of room */
    uint64_t checks;                  /* for the primary KDC, which are no discoveries */
    uint64_t requests_without_lookup; /* of Kerberos */
} tracer_result;

/* Ends those that are still open at the capture's last `time`, and releases the tracer. */
tracer_result tracer_finish(tracer *trace, uint64_t time);

#endif
