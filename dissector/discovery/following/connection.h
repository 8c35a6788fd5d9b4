/* One TCP connection or UDP request of a client's, as a state and a table of what moves it. */
#ifndef DISCOVERY_FOLLOWING_CONNECTION_H
#define DISCOVERY_FOLLOWING_CONNECTION_H

#include "discovery/following/outcome.h"
#include "discovery/protocols/reply.h"

/* What a target must speak for its reply to count. */
typedef enum { SPEAKS_ANYTHING, SPEAKS_KERBEROS, SPEAKS_KPASSWD, SPEAKS_TLS } protocol;

typedef enum {
    CONNECTION_NEW,
    CONNECTION_OPENING,     /* the client has sent its SYN */
    CONNECTION_UNREACHABLE, /* says ICMP, which a retry may still get past */
    CONNECTION_ACCEPTED,    /* and neither side has sent data */
    CONNECTION_SHUT,        /* by the server, before it was asked anything */
    CONNECTION_ASKED,
    CONNECTION_RECEIVING, /* a part of the reply has arrived */
    CONNECTION_JOINED,    /* without its SYN, so it may be left over from something else */
    CONNECTION_ONE_WAY,   /* the server's packets are evidently not captured */
    CONNECTION_TLS_ASKED,
    CONNECTION_TLS_OFFERED,  /* the server has sent its part of the handshake... */
    CONNECTION_TLS_FINISHED, /* ...and the client its own */
    CONNECTION_UDP_SENT,
    CONNECTION_UDP_RECEIVING, /* fragments of a reply have arrived */
    CONNECTION_UDP_REFUSED,
    CONNECTION_UDP_UNAVAILABLE,
    CONNECTION_REPLIED,
    CONNECTION_REPLY_NOT_SHOWN, /* the client got one that the capture does not let us read */
    CONNECTION_REPLY_CUT,       /* the server closed in the middle of it */
    CONNECTION_WRONG_SERVICE,
    CONNECTION_UNAVAILABLE,
    CONNECTION_REFUSED,
    CONNECTION_CLIENT_ALERT,
    CONNECTION_SERVER_ALERT,
    CONNECTION_STATE_COUNT,
} connection_state;

/* Zero it, and set what its target speaks. */
typedef struct {
    connection_state state;
    protocol speaks;
    const char *reason;      /* of a refusal or an alert, or the wrong service's name; static */
    uint64_t asked_at;       /* when the client first sent data; 0 before */
    uint64_t gave_up_at;     /* when the client closed it; 0 before */
    char *status_line;       /* of a reply in the clear, as safe text; or NULL */
    bool is_refused_by_host; /* and not by a router or a firewall on the way */
    target_reply reply;
    reply_stream stream;
} connection;

void connection_clear(connection *link);

/* `outbound` is true for what the client sent. False if the connection was over already. */
bool connection_take(connection *link, const packet_event *pkt, bool outbound, uint64_t time);

/* How it stands: while the client may still be waiting, or after it has `waited` in vain. */
step_outcome connection_outcome(const connection *link, bool waited);

/* True while the client waits for a reply that would be seen if it came. */
bool connection_is_waiting(const connection *link);

/* True if the server has taken it, or sent anything on it but a refusal. */
bool connection_was_accepted(const connection *link);

/* True if the server has taken it, or has itself said that nothing listens on the port. */
bool connection_shows_host_up(const connection *link);

#endif
