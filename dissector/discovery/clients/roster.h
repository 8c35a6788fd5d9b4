/* All the discoveries that a tracer holds: how each begins, ends, is reported and is forgotten. */
#ifndef DISCOVERY_CLIENTS_ROSTER_H
#define DISCOVERY_CLIENTS_ROSTER_H

#include "discovery/clients/clients.h"
#include "discovery/clients/plan.h"
#include "discovery/judging/recent_replies.h"

typedef struct {
    tracer_plan plan;
    clients *index;
    watch_list *list;
    recent_replies *replies;
    GQueue queues[PHASE_COUNT]; /* of followed, the longest silent first */
    size_t memory;
    uint64_t begun;
    bool has_named_kdc; /* in `replies` */
    bool responses_captured;
    tracer_result result;
} roster;

/* The name under which `replies` notes a KDC that no lookup led to. */
#define NAMED_KDC ""

void roster_init(roster *all, const tracer_plan *plan);

/* Ends and reports what is left at the capture's last `time`. */
void roster_finish(roster *all, uint64_t time);

/* Moves on those that have been silent for long enough by `time`. */
void roster_advance(roster *all, uint64_t time);

/* Begins a discovery, which takes the place of any earlier one of that client and name. */
followed *roster_begin(roster *all, const address *client, link_sender sender, const char *name,
                       uint64_t time);

/* The same, for a client that uses the answer of `earlier` again, without a lookup. */
followed *roster_begin_again(roster *all, followed *earlier, uint64_t time);

/* Ends one that nothing has followed since its lookup. */
void roster_end_idle(roster *all, followed *one, uint64_t now);

/* Call it after an open discovery has taken a packet. It may end there. */
void roster_update(roster *all, followed *one, const route *way, stamp when);

#endif
