/* How a discovery begins, and what becomes of the one that its client made before. */
#ifndef DISCOVERY_CLIENTS_BEGINNINGS_H
#define DISCOVERY_CLIENTS_BEGINNINGS_H

#include "discovery/table/roster.h"

/* Begins a discovery in place of `earlier`, which is the same client's or NULL. */
followed *beginning_with_lookup(roster *all, followed *earlier, const address *client,
                                link_sender sender, const dns_question *asked, stamp when);

/* Begins one for a Kerberos client that is about to make the attempt `seen`. */
followed *beginning_without_lookup(roster *all, const contact *seen, stamp when);

/* Begins one for a client that uses the answer of `earlier` again, without a lookup. */
followed *beginning_with_kept_answer(roster *all, followed *earlier, stamp when);

/* Lets a tentative discovery take its place, once a request shows that it was no port check. */
void beginning_confirm(roster *all, followed *one, uint64_t time);

#endif
