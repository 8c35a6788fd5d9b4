/* Remedies for where the evidence speaks against a finding's usual one. */
#ifndef DISCOVERY_JUDGING_REMEDIES_H
#define DISCOVERY_JUDGING_REMEDIES_H

#include "discovery/following/discovery.h"
#include "discovery/judging/recent_replies.h"

/* Each gives NULL where the usual remedy fits. */
char *remedy_for_attempt(const discovery *open, const step *failed, recent_replies *replies);
char *remedy_for_emptiness(const discovery *open);

#endif
