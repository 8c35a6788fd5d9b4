/* Gives each DNS message to the discovery that it belongs to, or begins one with it. */
#ifndef DISCOVERY_QUERIES_H
#define DISCOVERY_QUERIES_H

#include "discovery/roster.h"
#include "exchange/matcher.h"

/* One that queries_take() can keep its exchanges in. */
matcher *queries_new_matcher(void);

/* `begins` is true for a URI lookup that may begin a discovery. */
void queries_take(roster *all, matcher *pairs, const uridoa_message *message, const route *way,
                  link_sender sender, stamp when, bool begins);

#endif
