/* One TCP connection or UDP request of a client's, as a state and a table of what moves it. */
#ifndef DISCOVERY_CONNECTION_H
#define DISCOVERY_CONNECTION_H

#include "discovery/story.h"
#include "packet/contact.h"

typedef enum {
    CONNECTION_NEW,
    CONNECTION_OPENING,  /* the client has sent its SYN */
    CONNECTION_ACCEPTED, /* and neither side any data */
    CONNECTION_ASKED,
    CONNECTION_JOINED,  /* without its SYN, so it may be left over from something else */
    CONNECTION_ONE_WAY, /* the server's packets are evidently not captured */
    CONNECTION_TLS_ASKED,
    CONNECTION_TLS_OFFERED,  /* the server has sent its part of the handshake... */
    CONNECTION_TLS_FINISHED, /* ...and the client its own */
    CONNECTION_UDP_SENT,
    CONNECTION_UDP_REFUSED, /* which a retry may still get past */
    CONNECTION_REPLIED,
    CONNECTION_REFUSED,
    CONNECTION_CLIENT_ALERT,
    CONNECTION_SERVER_ALERT,
    CONNECTION_STATE_COUNT,
} connection_state;

/* Zero it to begin. */
typedef struct {
    connection_state state;
    const char *reason;  /* of a refusal or an alert; static */
    uint64_t asked_at;   /* when the client first sent data over TCP; 0 before */
    uint64_t gave_up_at; /* when the client closed it; 0 before */
} connection;

/* `outbound` is true for what the client sent. False if the connection was over already. */
bool connection_take(connection *link, const contact *seen, bool outbound, uint64_t time);

/* How it stands, if the client has not waited long. */
step_outcome connection_outcome(const connection *link);

/* True while it has no reply, and one would be seen if it came. */
bool connection_is_waiting(const connection *link);

#endif
