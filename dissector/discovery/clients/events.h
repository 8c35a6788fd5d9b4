/* Gives each packet that is no DNS message to the discovery that it belongs to. */
#ifndef DISCOVERY_CLIENTS_EVENTS_H
#define DISCOVERY_CLIENTS_EVENTS_H

#include "discovery/table/discovery_table.h"

void events_take(discovery_table *discoveries, const packet_event *pkt, bool on_dns_port,
                 stamp when);

#endif
