/* How a discovery begins, and what becomes of the one that its client made before. */
#ifndef DISCOVERY_CLIENTS_BEGINNINGS_H
#define DISCOVERY_CLIENTS_BEGINNINGS_H

#include "discovery/table/discovery_table.h"

/* Begins a discovery in place of `earlier`, which is the same client's or NULL. */
discovery_entry *beginning_with_lookup(discovery_table *discoveries, discovery_entry *earlier,
                                       const address *client, link_sender sender,
                                       const dns_question *asked, stamp when);

/* Begins a tentative discovery for a Kerberos client that is about to make the attempt `pkt`. */
discovery_entry *beginning_without_lookup(discovery_table *discoveries, const packet_event *pkt,
                                          stamp when);

/* Begins one for a client that uses the answer of `earlier` again, without a lookup. */
discovery_entry *beginning_with_kept_answer(discovery_table *discoveries, discovery_entry *earlier,
                                            stamp when);

/* Lets a tentative discovery take its place, once a request shows that it was no port check. */
void beginning_confirm(discovery_table *discoveries, discovery_entry *entry, uint64_t time);

#endif
