/* Gives each DNS message to the discovery that it belongs to, or begins one with it. */
#ifndef DISCOVERY_CLIENTS_QUERIES_H
#define DISCOVERY_CLIENTS_QUERIES_H

#include "discovery/clients/roster.h"
#include "exchange/matcher.h"

/* One that queries_take() can keep its exchanges in. */
matcher *queries_new_matcher(void);

/* `begins` is true for a URI lookup that may begin a discovery. Returns the discovery that took the
 * message, or NULL. */
followed *queries_take(roster *all, matcher *pairs, const uridoa_message *message, const route *way,
                       link_sender sender, stamp when, bool begins);

/* In lower case. The message must have a question. */
uridoa_name queries_question_name(const uridoa_message *message);

/* True if a URI lookup has nothing to do with any discovery so far. */
bool queries_stands_alone(const roster *all, const uridoa_message *message, const address *client,
                          uint64_t time);

#endif
