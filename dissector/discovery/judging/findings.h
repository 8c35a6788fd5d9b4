/* What went wrong in a discovery, as findings of the decoder's table. */
#ifndef DISCOVERY_JUDGING_FINDINGS_H
#define DISCOVERY_JUDGING_FINDINGS_H

#include "discovery/following/discovery.h"
#include "discovery/judging/evidence.h"
#include "discovery/result/result.h"

/* The steps' outcomes and the verdict must be settled. */
void findings_add(discovery_result *result, const discovery *disc, const evidence *shown);

#endif
