/* What the whole capture has shown so far, against which one discovery is judged: the hosts that
 * have replied, and the types that each DNS server has answered. */
#ifndef DISCOVERY_JUDGING_EVIDENCE_H
#define DISCOVERY_JUDGING_EVIDENCE_H

#include "base/recent_table.h"
#include "discovery/following/discovery.h"

typedef struct {
    address peer;
    uint16_t port;
    transport transport;
    uint64_t time;
} recent_reply;

typedef struct {
    recent_table replies;
    recent_table servers;
    bool has_responses; /* of DNS, to any client */
    bool has_uri_responses;
} evidence;

void evidence_init(evidence *shown);
void evidence_clear(evidence *shown);

/* Notes the reply that ended a discovery, if there was one. */
void evidence_add_reply(evidence *shown, const discovery *disc);

/* The host under which a reply from any password server is noted too. */
#define ANY_PASSWORD_SERVER ""

/* The last reply from `host`, which is a name or an address as text, to this client; or, with NULL,
 * to any. NULL if there was none near `time`. */
const recent_reply *evidence_find_reply(const evidence *shown, const address *client,
                                        const char *host, uint64_t time);

void evidence_add_response(evidence *shown, const address *server, uint16_t type);

/* True if the server has answered queries for other types, and none for URI. */
bool evidence_lacks_only_uri(const evidence *shown, const address *server);

/* True if the server has answered any query. */
bool evidence_has_server(const evidence *shown, const address *server);

#endif
