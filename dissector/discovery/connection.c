#include "discovery/connection.h"

#include "discovery/tls.h"

typedef enum {
    CLIENT_SYN,
    CLIENT_ACK,
    CLIENT_DATA,
    CLIENT_DATAGRAM,
    CLIENT_HELLO,
    CLIENT_ALERT,
    SERVER_ACK,
    SERVER_DATA,
    SERVER_ALERT,
    SERVER_CLOSE, /* while the client still listens */
    UNREACHABLE,
} event;

#define IN(state) (1U << CONNECTION_##state)
#define IN_TLS (IN(TLS_ASKED) | IN(TLS_OFFERED) | IN(TLS_FINISHED))

/* The first row that fits is taken. An event without one changes nothing. */
static const struct {
    unsigned from;
    event on;
    connection_state to;
    const char *reason;
} transitions[] = {
    {IN(NEW), CLIENT_SYN, CONNECTION_OPENING, NULL},
    {IN(NEW), CLIENT_DATA, CONNECTION_JOINED, NULL},
    {IN(NEW), CLIENT_HELLO, CONNECTION_JOINED, NULL},
    {IN(NEW), CLIENT_DATAGRAM, CONNECTION_UDP_SENT, NULL},

    {IN(OPENING), SERVER_CLOSE, CONNECTION_REFUSED, "reset"},
    {IN(OPENING), SERVER_ACK, CONNECTION_ACCEPTED, NULL},
    {IN(OPENING), CLIENT_ACK, CONNECTION_ONE_WAY, NULL},
    {IN(ACCEPTED), CLIENT_DATA, CONNECTION_ASKED, NULL},
    {IN(ASKED) | IN(TLS_ASKED), SERVER_CLOSE, CONNECTION_REFUSED, "closed without a reply"},
    {IN(ACCEPTED) | IN(ASKED) | IN(JOINED) | IN(ONE_WAY), SERVER_DATA, CONNECTION_REPLIED, NULL},

    /* A server's hello is not yet a reply, since the client may refuse its certificate. */
    {IN(ACCEPTED), CLIENT_HELLO, CONNECTION_TLS_ASKED, NULL},
    {IN(TLS_ASKED), SERVER_DATA, CONNECTION_TLS_OFFERED, NULL},
    {IN(TLS_OFFERED), CLIENT_DATA, CONNECTION_TLS_FINISHED, NULL},
    {IN(TLS_FINISHED), SERVER_DATA, CONNECTION_REPLIED, NULL},
    {IN_TLS, CLIENT_ALERT, CONNECTION_CLIENT_ALERT, NULL},
    {IN_TLS, SERVER_ALERT, CONNECTION_SERVER_ALERT, NULL},

    {IN(UDP_SENT), UNREACHABLE, CONNECTION_UDP_REFUSED, NULL},
    {IN(UDP_SENT) | IN(UDP_REFUSED), SERVER_DATA, CONNECTION_REPLIED, NULL},
    {IN(NEW) | IN(OPENING) | IN(ACCEPTED) | IN(ASKED) | IN_TLS, UNREACHABLE, CONNECTION_REFUSED,
     NULL},
};

typedef enum { IS_OVER, IS_WAITING, IS_NOT_SHOWN, MAY_RECOVER } prospect;

static const struct {
    step_outcome outcome;
    prospect prospect;
} states[CONNECTION_STATE_COUNT] = {
    [CONNECTION_NEW] = {STEP_UNKNOWN, IS_NOT_SHOWN},
    [CONNECTION_OPENING] = {STEP_UNKNOWN, IS_WAITING},
    [CONNECTION_ACCEPTED] = {STEP_ACCEPTED, IS_WAITING},
    [CONNECTION_ASKED] = {STEP_ACCEPTED, IS_WAITING},
    [CONNECTION_JOINED] = {STEP_UNKNOWN, IS_NOT_SHOWN},
    [CONNECTION_ONE_WAY] = {STEP_UNKNOWN, IS_NOT_SHOWN},
    [CONNECTION_TLS_ASKED] = {STEP_ACCEPTED, IS_WAITING},
    [CONNECTION_TLS_OFFERED] = {STEP_ACCEPTED, IS_WAITING},
    [CONNECTION_TLS_FINISHED] = {STEP_ACCEPTED, IS_WAITING},
    [CONNECTION_UDP_SENT] = {STEP_UNKNOWN, IS_WAITING},
    [CONNECTION_UDP_REFUSED] = {STEP_REFUSED, MAY_RECOVER},
    [CONNECTION_REPLIED] = {STEP_REPLIED, IS_OVER},
    [CONNECTION_REFUSED] = {STEP_REFUSED, IS_OVER},
    [CONNECTION_CLIENT_ALERT] = {STEP_ALERT, IS_OVER},
    [CONNECTION_SERVER_ALERT] = {STEP_ALERT, IS_OVER},
};

step_outcome connection_outcome(const connection *link)
{
    return states[link->state].outcome;
}

bool connection_is_waiting(const connection *link)
{
    return states[link->state].prospect == IS_WAITING;
}

/* `reason` stands where the table has none. */
static void move(connection *link, event happened, const char *reason)
{
    for (size_t row = 0; row < G_N_ELEMENTS(transitions); row++) {
        if (transitions[row].on == happened && (transitions[row].from >> link->state & 1) != 0) {
            link->state = transitions[row].to;
            link->reason = transitions[row].reason != NULL ? transitions[row].reason : reason;
            return;
        }
    }
}

static void take_data(connection *link, cursor data, bool outbound, uint64_t time)
{
    const char *alert = (IN_TLS >> link->state & 1) != 0 ? tls_find_alert(data) : NULL;
    bool is_request = outbound && link->asked_at == 0;
    if (alert != NULL) {
        move(link, outbound ? CLIENT_ALERT : SERVER_ALERT, alert);
    } else if (is_request) {
        link->asked_at = time;
        move(link, tls_begins_handshake(data) ? CLIENT_HELLO : CLIENT_DATA, NULL);
    } else {
        move(link, outbound ? CLIENT_DATA : SERVER_DATA, NULL);
    }
}

static void take_segment(connection *link, const contact *seen, bool outbound, uint64_t time)
{
    bool opens = (seen->tcp_flags & TCP_SYN) != 0;
    bool resets = (seen->tcp_flags & TCP_RST) != 0;
    bool closes = resets || (seen->tcp_flags & TCP_FIN) != 0;
    bool acknowledges = !resets && (seen->tcp_flags & TCP_ACK) != 0;
    if (outbound && (opens || acknowledges)) {
        move(link, opens ? CLIENT_SYN : CLIENT_ACK, NULL);
    } else if (!outbound && !resets) {
        move(link, SERVER_ACK, NULL);
    }
    if (seen->has_data && !opens && !resets) {
        take_data(link, seen->data, outbound, time);
    }
    if (closes && link->gave_up_at == 0) {
        if (outbound) {
            link->gave_up_at = time;
        } else {
            move(link, SERVER_CLOSE, NULL);
        }
    }
}

bool connection_take(connection *link, const contact *seen, bool outbound, uint64_t time)
{
    if (states[link->state].prospect == IS_OVER) {
        return false;
    }
    if (seen->kind == CONTACT_UNREACHABLE) {
        move(link, UNREACHABLE, seen->reason);
    } else if (seen->way.transport == TRANSPORT_TCP) {
        take_segment(link, seen, outbound, time);
    } else {
        move(link, outbound ? CLIENT_DATAGRAM : SERVER_DATA, NULL);
    }
    return true;
}
