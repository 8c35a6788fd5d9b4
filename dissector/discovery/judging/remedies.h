/* Remedies for where the evidence speaks against a finding's usual one. */
#ifndef DISCOVERY_JUDGING_REMEDIES_H
#define DISCOVERY_JUDGING_REMEDIES_H

#include "discovery/following/discovery.h"
#include "discovery/judging/evidence.h"

/* Each gives NULL where the usual remedy fits. */
char *remedy_for_attempt(const discovery *open, const step *failed, const evidence *shown);
char *remedy_for_silent_lookup(const discovery *open, const step *lookup, const evidence *shown);
char *remedy_for_dns_error(const step *lookup);
char *remedy_for_emptiness(const discovery *open);

#endif
