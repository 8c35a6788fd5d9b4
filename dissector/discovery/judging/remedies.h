/* Remedies for where the evidence speaks against a finding's usual one. */
#ifndef DISCOVERY_JUDGING_REMEDIES_H
#define DISCOVERY_JUDGING_REMEDIES_H

#include "discovery/following/discovery.h"
#include "discovery/judging/evidence.h"
#include "discovery/result/result.h"

/* Each gives NULL where the usual remedy fits. `dead_host` is set if the remedy rests on the lack
 * of any sign of life. */
char *remedy_for_attempt(const discovery *disc, const discovery_step *failed, const evidence *shown,
                         endpoint *dead_host);
char *remedy_for_silent_lookup(const discovery *disc, const discovery_step *lookup,
                               const evidence *shown);
char *remedy_for_dns_error(const discovery_step *lookup);
char *remedy_for_missing_address(const discovery *disc, uint8_t host);
char *remedy_for_emptiness(const discovery *disc);

/* True if the login has a remedy that later packets may prove wrong. */
bool remedies_may_change(const GPtrArray *login);

/* Replaces each such remedy, if its host has replied by now. */
void remedies_revise(GPtrArray *login, const evidence *shown);

#endif
