/* Where the records of an answer send a client. */
#ifndef DISCOVERY_FOLLOWING_TARGETS_H
#define DISCOVERY_FOLLOWING_TARGETS_H

#include "discovery/following/discovery.h"

/* These two return whether a client could use the record. */
bool targets_add_uri(discovery *disc, const uridoa_message *message, const uridoa_rr *rr);
bool targets_add_srv(discovery *disc, const uridoa_message *message, const uridoa_rr *rr, bool udp);
/* Adds the place that a Kerberos client goes to, which no answer in the capture gave. */
void targets_add_unlisted(discovery *disc, const flow_tuple *tuple);
/* The answer has come after all, so the attempts before it were another program's. */
void targets_disown_unlisted(discovery *disc);
/* Returns false, and does nothing, unless the record is a valid A or AAAA record. */
bool targets_add_address(discovery *disc, uint8_t host, const uridoa_message *message,
                         const uridoa_rr *rr);
bool targets_have_address(const discovery *disc, uint8_t host, const address *wanted);
size_t targets_count_usable(const discovery *disc);
/* For a client that goes on to SRV records. It must not have tried any. */
void targets_forget(discovery *disc);
/* The host that a lookup of `name` is for, or NO_INDEX. */
uint8_t targets_find_host(const discovery *disc, const char *name);

#endif
