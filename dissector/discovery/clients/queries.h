/* Gives each DNS message to the discovery that it belongs to, or begins one with it. */
#ifndef DISCOVERY_CLIENTS_QUERIES_H
#define DISCOVERY_CLIENTS_QUERIES_H

#include "discovery/table/discovery_table.h"

void queries_take(discovery_table *discoveries, const traced_message *taken);

#endif
