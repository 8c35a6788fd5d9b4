/* A client's attempts to reach a target, and to reach its DNS server over TCP. */
#ifndef DISCOVERY_FOLLOWING_ATTEMPTS_H
#define DISCOVERY_FOLLOWING_ATTEMPTS_H

#include "discovery/following/discovery.h"
#include "discovery/watching/address_history.h"

/* False if the packet is of none of the attempts so far. `outbound` is true for the client's. */
bool attempts_continue(discovery *disc, const packet_event *pkt, bool outbound, stamp when);
/* The packet must fit. Returns NULL beyond the limit. */
discovery_step *attempts_begin(discovery *disc, const packet_event *pkt,
                               const address_history *history, stamp when);
/* How well a packet fits one of its targets. */
typedef enum { FIT_NONE, FIT_DNS_RETRY, FIT_UNLISTED, FIT_PRESUMED, FIT_KNOWN } target_fit;
target_fit attempts_fit(const discovery *disc, const packet_event *pkt,
                        const address_history *history, uint64_t time);
/* True if it has tried the place that the packet goes to. */
bool attempts_have_tried(const discovery *disc, const packet_event *pkt);
/* True for a Kerberos request, and for a SYN to one of its ports. */
bool attempts_may_be_on_kdc(const packet_event *pkt);
/* True if a packet could be the first of an attempt. */
bool attempts_may_begin(const packet_event *pkt);

/* The client of this Kerberos discovery sends a request that fits no discovery. The request may be
 * this discovery's next step if it goes to one of its hosts, or if the capture shows SRV lookups
 * only for the other transport. Then the discovery may lack targets. */
void attempts_note_other_request(discovery *disc, const packet_event *pkt, uint64_t time);

#endif
