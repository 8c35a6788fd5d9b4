/* Follows every client that looks URI records up or speaks Kerberos, and reports each login as it
 * ends. */
#ifndef DISCOVERY_TRACER_H
#define DISCOVERY_TRACER_H

#include "discovery/table/tracer_config.h"
#include "discovery/watching/address_history.h"
#include "discovery/watching/watch_list.h"

typedef struct tracer tracer;

tracer *tracer_new(const tracer_config *config);

/* A caller may leave out the packets that neither of these two has a use for. */
const watch_list *tracer_watch_list(const tracer *trace);
address_history *tracer_address_history(tracer *trace);

/* The caller notes here where its input cannot show a response. */
blind_spots *tracer_blind_spots(tracer *trace);

/* These two take traffic in capture order: any packet, or else the DNS message in it. A message
 * from a TCP stream comes after its packet. `begins` is as in traced_message. */
void tracer_take_packet(tracer *trace, const packet *found, packet_kind kind, stamp when,
                        bool begins);
void tracer_take_message(tracer *trace, const traced_message *taken);

/* These two begin to fetch what a URI lookup will need. `name_hash` is hash_bytes() of its name. */
void tracer_prefetch_for_query(tracer *trace, const address *client, uint64_t name_hash);
void tracer_prefetch_for_answer(tracer *trace, const bare_answer *answer);

/* Ends the discoveries that have been silent for long enough by `time`. */
void tracer_advance(tracer *trace, uint64_t time);

/* Reports the logins that tracer_finish() would, and goes on as if it had not. */
void tracer_preview(tracer *trace, uint64_t time);

/* Ends those that are still open at the capture's last `time`, and releases the tracer. */
tracer_result tracer_finish(tracer *trace, uint64_t time);

#endif
