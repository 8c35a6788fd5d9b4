/* Gives each packet that is no DNS message to the discovery that it belongs to. */
#ifndef DISCOVERY_CLIENTS_CONTACTS_H
#define DISCOVERY_CLIENTS_CONTACTS_H

#include "discovery/table/roster.h"

void contacts_take(roster *all, const contact *seen, bool on_dns_port, stamp when);

#endif
