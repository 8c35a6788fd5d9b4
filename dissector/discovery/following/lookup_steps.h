/* The lookups of a discovery: for URI records, for SRV records in their place, and for addresses.
 */
#ifndef DISCOVERY_FOLLOWING_LOOKUP_STEPS_H
#define DISCOVERY_FOLLOWING_LOOKUP_STEPS_H

#include "discovery/following/discovery.h"

typedef struct {
    const uridoa_message *message; /* only that of a response is read */
    const char *name;              /* that was asked for */
    service_name service;          /* the parts of that name; zeros for a lookup of addresses */
    uint16_t type;
    uint32_t ttl; /* of a response's records of that type */
    address server;
    uint16_t client_port;
    bool over_tcp;
    bool response;
    stamp when;
} lookup_message;

/* Which question of a discovery a query asked. */
typedef struct {
    uint8_t step; /* NO_INDEX for none */
    uint8_t question;
} question_place;

/* True if this URI or SRV query is a new request, rather than a part of the discovery. */
bool lookup_steps_begin_anew(const discovery *disc, const lookup_message *message);
/* If the client would ask for this name after it found nothing, goes on under it. */
bool lookup_steps_fall_back(discovery *disc, const lookup_message *message);
/* Notes that the client asks for some address, as it does when it has had its answer, or turns to
 * its next KDC. */
void lookup_steps_note_other_query(discovery *disc, uint64_t time);
/* Notes that the client sends a Kerberos request that fits no discovery. */
void lookup_steps_note_other_request(discovery *disc);
/* True if a client makes this query only once its request has ended. */
bool lookup_steps_show_reply(const discovery *disc, const lookup_message *message);
/* True if it has asked the message's question already. */
bool lookup_steps_have_asked(const discovery *disc, const lookup_message *message);
/* True if it still waits for the answer to that question, from another server. */
bool lookup_steps_turn_to_next_server(const discovery *disc, const lookup_message *message);
/* False if the message's question is none that the discovery would ask. */
bool lookup_steps_would_ask(const discovery *disc, const lookup_message *message);

/* Takes the first query of an exchange, or a response that stands for one. */
question_place lookup_steps_take_query(discovery *disc, const lookup_message *message);
/* Takes a copy or a retry of the query at `place`, and returns where it stands now. */
question_place lookup_steps_take_repeat(discovery *disc, question_place place,
                                        const lookup_message *message);
/* `is_copy` is true if the exchange has had such a response before. */
void lookup_steps_take_response(discovery *disc, question_place place,
                                const lookup_message *message, bool is_copy);

#endif
