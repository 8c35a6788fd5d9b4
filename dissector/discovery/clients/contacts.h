/* Gives each packet that is no DNS message to the discovery that it belongs to. */
#ifndef DISCOVERY_CLIENTS_CONTACTS_H
#define DISCOVERY_CLIENTS_CONTACTS_H

#include "discovery/table/discovery_table.h"

void contacts_take(discovery_table *discoveries, const contact *pkt, bool on_dns_port, stamp when);

#endif
