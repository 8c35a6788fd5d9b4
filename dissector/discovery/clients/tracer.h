/* Follows every client that looks URI records up, and reports each login as it ends. */
#ifndef DISCOVERY_CLIENTS_TRACER_H
#define DISCOVERY_CLIENTS_TRACER_H

#include "discovery/clients/plan.h"
#include "discovery/watching/idle_lookups.h"
#include "discovery/watching/watch_list.h"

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

/* Ends those that are still open at the capture's last `time`, and releases the tracer. */
tracer_result tracer_finish(tracer *trace, uint64_t time);

#endif
