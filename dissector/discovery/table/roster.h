/* All the discoveries that a tracer holds: how each ends, is reported and is forgotten. */
#ifndef DISCOVERY_TABLE_ROSTER_H
#define DISCOVERY_TABLE_ROSTER_H

#include "discovery/judging/verdict.h"
#include "discovery/table/clients.h"
#include "discovery/table/plan.h"
#include "discovery/watching/address_history.h"
#include "discovery/watching/translation.h"

typedef struct {
    tracer_plan plan;
    clients index;
    pool discoveries;
    byte_store answers;
    address_history history;
    recent_table host_lookups; /* kept only if requests without a lookup are reported */
    evidence shown;
    expiring_map *first_packets;                /* see discovery/watching/translation.h */
    TAILQ_HEAD(, followed) queues[PHASE_COUNT]; /* the longest silent first */
    GQueue held_logins; /* whose remedies later packets may change; the oldest first */
    size_t memory;
    uint32_t begun;
    followed *last_named; /* the latest to get a reply without a URI lookup, while it lives */
    /* Idle lookups and kept answers that had to go early, and the history's last frame just then.
     * They are a loss only if the capture goes on with packets that are no DNS. */
    uint64_t evicted;
    uint64_t evicted_at;
    tracer_result result;
} roster;

void roster_init(roster *all, const tracer_plan *plan);

/* Ends and reports what is left at the capture's last `time`. */
void roster_finish(roster *all, uint64_t time);

/* Moves on those that have been silent for long enough by `time`. */
void roster_advance(roster *all, uint64_t time);

/* Adds a discovery in its first state. See beginnings.h for what that means to the earlier ones. */
followed *roster_add(roster *all, const address *client, link_sender sender,
                     const dns_question *asked, stamp when, standing stands);

/* Adds its story to its login. */
void roster_conclude(roster *all, followed *one, ending cause, uint64_t now);

/* Reports its login, and releases it. */
void roster_forget(roster *all, followed *one);

/* A URI question, with `name` as its room. The text must be one that uridoa_name_format() wrote. */
dns_question question_of(const char *text, uridoa_name *name);

/* Opens a discovery that is still in its first state, and returns its steps. */
discovery *roster_open(roster *all, followed *one);

/* Lets a discovery in its first state hold the response to its lookup. False if the response calls
 * for more than that, and so must be taken as a step. */
bool roster_hold_answer(roster *all, followed *one, const exchange *pair,
                        const traced_message *response);

/* Tells the plan of a packet that a discovery has taken, whether that has ended or not. */
void roster_note_packet(const roster *all, const followed *one, stamp when);

/* Reports every login that is not yet reported, as roster_finish() would, but ends nothing. */
void roster_preview(roster *all, uint64_t time);

/* Call it after a later discovery has changed the standing of an opened one. */
void roster_displace(roster *all, followed *one, uint64_t now);

/* Call it after a discovery that has not ended has taken a packet. It may end there. */
void roster_update(roster *all, followed *one, const route *way, stamp when);

#endif
