/* Walks and counts each DNS message, and picks out those that a command wants. */
#ifndef PIPELINE_MESSAGE_FILTER_H
#define PIPELINE_MESSAGE_FILTER_H

#include "base/record_types.h"
#include "base/scratch.h"
#include "packet/payload.h"
#include "pipeline/observation.h"
#include "pipeline/traffic_counts.h"

/* The record sets that a dns: URI names. */
typedef struct {
    uridoa_dns_uri uri;   /* one without a TYPE names every type */
    bool with_subdomains; /* the names under its name match too */
    bool has_server;
    address server;
    uint16_t port; /* the server's; 0 for any */
} set_pattern;

/* True if the pattern names the type, class and owner of a question or a record. */
bool set_pattern_has_entry(const set_pattern *pattern, const uridoa_rr *rr,
                           const uridoa_name *owner);

/* True if the message is to or from the server that the pattern names, or if that names none. */
bool set_pattern_has_server(const set_pattern *pattern, const observation *observed);

/* What a command asks of the message filter. */
typedef struct {
    const set_pattern *match; /* or NULL */
    uridoa_thresholds thresholds;
    bool with_aliases;  /* also pass the messages that may lead to our types: NAPTR and CNAME */
    bool skips_members; /* the command does not look at records */
} filter_options;

/* One for each thread. */
typedef struct {
    const filter_options *wanted;
    traffic_counts *traffic;
    bool is_at_text; /* whose records travel as messages that were never sent */
    scratch memory;  /* of the observations made since it was last reset */
} message_filter;

/* Walks and counts the message, for which `observed` is room. False if the command has no use for
 * it, as is so for most. */
bool message_filter_screen(message_filter *filter, const payload *bytes, bool mdns,
                           observation *observed);

/* True for a response that may hold DNSKEY or DS records. The latter also come in a referral. */
static inline bool message_has_keys(const uridoa_message *message)
{
    return (message->flags & URIDOA_FLAG_QR) != 0 &&
           (type_is_of_keys(message->question_type) ||
            (message->has_signatures && message->authority_has_ns &&
             message->counts[URIDOA_ANSWER] == 0));
}

/* Completes an observation that has passed the screening, and been given its tuple and stamp.
 * False if --match leaves it out. */
bool message_filter_observe(message_filter *filter, const payload *bytes, observation *observed);

#endif
