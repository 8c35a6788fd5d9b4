/* At a server, nearly every URI lookup is a query and its answer, and nothing follows. Such a
 * lookup is idle: a few bytes that point to a shared answer. Only if its client does more is it
 * woken. Its two messages are then handed on, as if they had just come. */
#ifndef DISCOVERY_WATCHING_IDLE_LOOKUPS_H
#define DISCOVERY_WATCHING_IDLE_LOOKUPS_H

#include "discovery/watching/watch_list.h"

/* A query for URI records, or its response. */
typedef struct {
    const uridoa_message *message;
    const route *way;
    link_sender sender;
    stamp when;
    const uridoa_name *question; /* its name, in lower case */
    uint64_t name;               /* hash_bytes() of that */
    uint64_t digest; /* of a response: equal for two that tell a client the same, but for the TTL */
    uint32_t ttl;
} uri_message;

typedef enum {
    WOKEN_BEFORE_RESPONSE, /* which comes next */
    WOKEN_TO_GO_ON,
    WOKEN_TO_END, /* since it has stayed idle */
} waking;

typedef struct {
    void (*take)(const uri_message *woken, waking stage, void *context);
    /* False if the message may belong to a discovery that has begun already. */
    bool (*stands_alone)(const uri_message *seen, void *context);
    void *context;
    bool wakes_all; /* in the end; else those that stay idle are only counted */
} idle_plan;

typedef struct {
    uint64_t stayed_idle;
    uint64_t dropped; /* of those: let go so soon that the client may yet have done more */
} idle_result;

typedef struct idle_lookups idle_lookups;

idle_lookups *idle_lookups_new(watch_list *list, const idle_plan *plan);

/* Lets go of those that are left, and releases it. */
idle_result idle_lookups_finish(idle_lookups *idle);

/* Begins to fetch what idle_lookups_take() will need. */
void idle_lookups_fetch(const idle_lookups *idle, const uri_message *coming);

/* False if the message cannot be, or complete, an idle lookup. Call idle_lookups_advance() first.
 */
bool idle_lookups_take(idle_lookups *idle, const uri_message *seen);

/* Which of a client's lookups to wake: all, those of one name, or those with a target of that host.
 */
typedef struct {
    enum { WAKE_ALL, WAKE_BY_NAME, WAKE_BY_HOST } by;
    uint64_t value; /* the name's hash, or the host's slot */
} wake_choice;

void idle_lookups_wake(idle_lookups *idle, const address *client, wake_choice choice);

/* Wakes those whose response is overdue by `time`, and lets go of old ones. */
void idle_lookups_advance(idle_lookups *idle, uint64_t time);

#endif
