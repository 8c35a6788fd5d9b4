/* Ends a discovery, and claims only what the capture shows. */
#ifndef DISCOVERY_JUDGING_VERDICT_H
#define DISCOVERY_JUDGING_VERDICT_H

#include "discovery/following/discovery.h"
#include "discovery/judging/evidence.h"
#include "discovery/result/result.h"

typedef enum {
    ENDED_BY_REPLY,
    ENDED_BY_SILENCE,
    ENDED_BY_LOOKUP, /* a new one, which takes the packets that follow */
    ENDED_BY_CAPTURE,
    ENDED_BY_LIMIT,
    NOT_ENDED, /* so that only what later packets cannot undo is claimed */
} ending;

typedef struct {
    ending cause;
    uint64_t now;
    const evidence *shown;
    const blind_spots *spots;
    bool skips_bare_steps; /* a result that is bare will only be counted, and needs no steps */
} circumstances;

/* For a Kerberos client without a URI lookup: false if it only looked SRV records up, or only
 * checked a port. */
bool verdict_has_login(const discovery *disc);

/* True if such a client has asked for SRV records over both transports, or again and again, and is
 * seen to get none. One negative answer may be anybody's check. */
bool verdict_lacks_srv_records(const discovery *disc, circumstances end);

/* NULL if there is nothing to report: a connection to a kept target that shows nothing. */
discovery_result *verdict_reach(const discovery *judged, circumstances end);

#endif
