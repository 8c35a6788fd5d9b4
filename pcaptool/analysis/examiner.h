/* Walks and counts each DNS message, and picks out those that a command wants. */
#ifndef ANALYSIS_EXAMINER_H
#define ANALYSIS_EXAMINER_H

#include "analysis/census.h"
#include "analysis/observation.h"
#include "base/scratch.h"
#include "packet/payload.h"

/* The record sets that a dns: URI names. */
typedef struct {
    uridoa_dns_uri uri; /* one without a TYPE names every type */
    bool has_server;
    address server;
} set_pattern;

/* What a command asks of the examiner. */
typedef struct {
    const set_pattern *match; /* or NULL */
    uridoa_thresholds thresholds;
    bool with_aliases; /* also pass the messages that may lead to our types: NAPTR and CNAME */
} interest;

/* One for each thread. */
typedef struct {
    const interest *wanted;
    census *seen;
    scratch memory; /* of the observations made since it was last reset */
} examiner;

/* Walks and counts the message, for which `seen` is room. False if the command has no use for it,
 * as is so for most. */
bool examiner_screen(examiner *desk, const payload *bytes, bool mdns, observation *seen);

/* Completes an observation that has passed the screening, and been given its route and stamp.
 * False if --match leaves it out. */
bool examiner_observe(examiner *desk, const payload *bytes, observation *seen);

#endif
