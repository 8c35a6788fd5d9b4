/* All the discoveries that a tracer holds: how each ends, is reported and is forgotten. */
#ifndef DISCOVERY_TABLE_DISCOVERY_TABLE_H
#define DISCOVERY_TABLE_DISCOVERY_TABLE_H

#include "discovery/judging/verdict.h"
#include "discovery/table/clients.h"
#include "discovery/table/tracer_config.h"
#include "discovery/watching/address_history.h"
#include "discovery/watching/nat_copies.h"

typedef struct {
    tracer_config config;
    clients index;
    pool discoveries;
    byte_store answers;
    address_history history;
    recent_table host_lookups; /* kept only if requests without a lookup are reported */
    evidence shown;
    expiring_map *first_packets;                       /* see discovery/watching/nat_copies.h */
    TAILQ_HEAD(, discovery_entry) queues[PHASE_COUNT]; /* the longest silent first */
    GQueue held_logins; /* whose remedies later packets may change; the oldest first */
    size_t memory;
    uint32_t begun;
    discovery_entry
        *last_named; /* the latest to get a reply without a URI lookup, while it lives */
    /* Idle lookups and kept answers that had to go early, and the history's last frame just then.
     * They are a loss only if the capture goes on with packets that are no DNS. */
    uint64_t evicted;
    uint64_t evicted_at;
    tracer_result result;
} discovery_table;

void discovery_table_init(discovery_table *discoveries, const tracer_config *config);

/* Ends and reports what is left at the capture's last `time`. */
void discovery_table_finish(discovery_table *discoveries, uint64_t time);

/* Moves on those that have been silent for long enough by `time`. */
void discovery_table_advance(discovery_table *discoveries, uint64_t time);

/* Adds a compact discovery. See beginnings.h for what that means to the earlier ones. */
discovery_entry *discovery_table_add(discovery_table *discoveries, const address *client,
                                     link_sender sender, const dns_question *asked, stamp when,
                                     entry_status status);

/* Adds its result to its login. */
void discovery_table_conclude(discovery_table *discoveries, discovery_entry *entry, ending cause,
                              uint64_t now);

/* Reports its login, and releases it. */
void discovery_table_forget(discovery_table *discoveries, discovery_entry *entry);

/* A URI question, with `name` as its room. The text must be one that uridoa_name_format() wrote. */
dns_question question_of(const char *text, uridoa_name *name);

/* Expands a discovery that is still compact, and returns its steps. */
discovery *discovery_table_expand(discovery_table *discoveries, discovery_entry *entry);

/* Lets a compact discovery hold the response to its lookup. False if the response calls
 * for more than that, and so must be taken as a step. */
bool discovery_table_hold_answer(discovery_table *discoveries, discovery_entry *entry,
                                 const exchange *pair, const traced_message *response);

/* Tells the caller of a packet that a discovery has taken, whether that has ended or not. */
void discovery_table_note_packet(const discovery_table *discoveries, const discovery_entry *entry,
                                 stamp when);

/* Reports every login that is not yet reported, as discovery_table_finish() would, but ends
 * nothing. */
void discovery_table_preview(discovery_table *discoveries, uint64_t time);

/* Call it after a later discovery has changed the status of an expanded one. */
void discovery_table_displace(discovery_table *discoveries, discovery_entry *entry, uint64_t now);

/* Call it after a discovery that has not ended has taken a packet. It may end there. */
void discovery_table_update(discovery_table *discoveries, discovery_entry *entry,
                            const flow_tuple *tuple, stamp when);

#endif
