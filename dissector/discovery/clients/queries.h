/* Gives each DNS message to the discovery that it belongs to, or begins one with it. */
#ifndef DISCOVERY_CLIENTS_QUERIES_H
#define DISCOVERY_CLIENTS_QUERIES_H

#include "discovery/table/roster.h"

void queries_take(roster *all, const traced_message *taken);

#endif
