#include "discovery/following/connection.h"

#include "discovery/protocols/tls.h"

#include <uridoa/text.h>

typedef enum {
    CLIENT_SYN,
    CLIENT_ACK,
    CLIENT_DATA,
    CLIENT_DATAGRAM,
    CLIENT_HELLO,
    CLIENT_ALERT,
    SERVER_ACK,
    SERVER_REPLY,
    SERVER_PART,
    SERVER_UNREADABLE,
    SERVER_FOREIGN,
    SERVER_UNAVAILABLE,
    SERVER_ALERT,
    SERVER_CLOSE,
    SERVER_RESET,
    UNREACHABLE,
} connection_event;

#define IN(state) (1U << CONNECTION_##state)
#define IN_OPENING (IN(OPENING) | IN(UNREACHABLE))
#define IN_TCP (IN(ACCEPTED) | IN(ASKED) | IN(RECEIVING) | IN(ONE_WAY))
#define IN_TLS (IN(TLS_ASKED) | IN(TLS_OFFERED) | IN(TLS_FINISHED))
#define IN_UDP (IN(UDP_SENT) | IN(UDP_RECEIVING) | IN(UDP_REFUSED) | IN(UDP_UNAVAILABLE))

/* The first row that fits is taken. An event without one changes nothing. A row has a reason if the
 * server itself has refused. */
static const struct {
    unsigned from;
    connection_event on;
    connection_state to;
    const char *reason;
} transitions[] = {
    {IN(NEW), CLIENT_SYN, CONNECTION_OPENING, NULL},
    {IN(NEW), CLIENT_DATA, CONNECTION_JOINED, NULL},
    {IN(NEW), CLIENT_DATAGRAM, CONNECTION_UDP_SENT, NULL},
    {IN(NEW), UNREACHABLE, CONNECTION_REFUSED, NULL},

    {IN_OPENING | IN(ACCEPTED) | IN(SHUT), SERVER_RESET, CONNECTION_REFUSED, "reset"},
    {IN_OPENING, SERVER_ACK, CONNECTION_ACCEPTED, NULL},
    {IN_OPENING, CLIENT_ACK, CONNECTION_ONE_WAY, NULL},
    {IN_OPENING, UNREACHABLE, CONNECTION_UNREACHABLE, NULL},
    {IN(ACCEPTED), CLIENT_DATA, CONNECTION_ASKED, NULL},
    {IN(ACCEPTED), SERVER_CLOSE, CONNECTION_SHUT, "closed without a reply"},
    {IN(SHUT), CLIENT_DATA, CONNECTION_REFUSED, "closed without a reply"},
    {IN(ASKED) | IN(TLS_ASKED), SERVER_CLOSE, CONNECTION_REFUSED, "closed without a reply"},
    {IN(ASKED) | IN(TLS_ASKED), SERVER_RESET, CONNECTION_REFUSED, "closed without a reply"},
    /* ICMP does not end a connection that is open (RFC 1122, section 4.2.3.9). */

    {IN_TCP | IN_UDP | IN(JOINED) | IN(TLS_FINISHED) | IN(REPLY_NOT_SHOWN), SERVER_REPLY,
     CONNECTION_REPLIED, NULL},
    {IN_TCP | IN_UDP | IN(TLS_ASKED), SERVER_FOREIGN, CONNECTION_WRONG_SERVICE, NULL},
    {IN_TCP | IN_UDP, SERVER_UNREADABLE, CONNECTION_REPLY_NOT_SHOWN, NULL},
    {IN_TCP, SERVER_UNAVAILABLE, CONNECTION_UNAVAILABLE, NULL},
    {IN(ASKED), SERVER_PART, CONNECTION_RECEIVING, NULL},
    {IN(RECEIVING), SERVER_CLOSE, CONNECTION_REPLY_CUT, NULL},
    {IN(RECEIVING), SERVER_RESET, CONNECTION_REPLY_CUT, NULL},

    /* A server's hello is not yet a reply, since the client may refuse its certificate. A second
     * ClientHello follows a HelloRetryRequest, and begins the handshake again. */
    {IN(ASKED) | IN_TLS, CLIENT_HELLO, CONNECTION_TLS_ASKED, NULL},
    {IN(TLS_ASKED), SERVER_REPLY, CONNECTION_TLS_OFFERED, NULL},
    {IN(TLS_OFFERED), CLIENT_DATA, CONNECTION_TLS_FINISHED, NULL},
    {IN_TLS, CLIENT_ALERT, CONNECTION_CLIENT_ALERT, NULL},
    {IN_TLS, SERVER_ALERT, CONNECTION_SERVER_ALERT, NULL},

    {IN(UDP_SENT), UNREACHABLE, CONNECTION_UDP_REFUSED, NULL},
    {IN(UDP_SENT), SERVER_PART, CONNECTION_UDP_RECEIVING, NULL},
    {IN_UDP, SERVER_UNAVAILABLE, CONNECTION_UDP_UNAVAILABLE, NULL},
};

typedef enum { IS_OVER, IS_WAITING, MAY_GO_ON } prospect;

static const struct {
    step_outcome at_first;
    step_outcome after_waiting;
    prospect prospect;
    bool accepted;
} states[CONNECTION_STATE_COUNT] = {
    [CONNECTION_NEW] = {STEP_UNKNOWN, STEP_UNKNOWN, MAY_GO_ON, false},
    [CONNECTION_OPENING] = {STEP_UNKNOWN, STEP_SILENT, IS_WAITING, false},
    [CONNECTION_UNREACHABLE] = {STEP_REFUSED, STEP_REFUSED, MAY_GO_ON, false},
    [CONNECTION_ACCEPTED] = {STEP_ACCEPTED, STEP_ACCEPTED, IS_WAITING, true},
    [CONNECTION_SHUT] = {STEP_ACCEPTED, STEP_ACCEPTED, MAY_GO_ON, true},
    [CONNECTION_ASKED] = {STEP_ACCEPTED, STEP_SILENT, IS_WAITING, true},
    [CONNECTION_RECEIVING] = {STEP_ACCEPTED, STEP_REPLY_LOST, IS_WAITING, true},
    [CONNECTION_JOINED] = {STEP_UNKNOWN, STEP_UNKNOWN, MAY_GO_ON, false},
    [CONNECTION_ONE_WAY] = {STEP_UNKNOWN, STEP_UNKNOWN, MAY_GO_ON, false},
    [CONNECTION_TLS_ASKED] = {STEP_ACCEPTED, STEP_SILENT, IS_WAITING, true},
    [CONNECTION_TLS_OFFERED] = {STEP_ACCEPTED, STEP_ACCEPTED, IS_WAITING, true},
    [CONNECTION_TLS_FINISHED] = {STEP_ACCEPTED, STEP_ACCEPTED, IS_WAITING, true},
    [CONNECTION_UDP_SENT] = {STEP_UNKNOWN, STEP_SILENT, IS_WAITING, false},
    [CONNECTION_UDP_RECEIVING] = {STEP_UNKNOWN, STEP_REPLY_LOST, IS_WAITING, true},
    [CONNECTION_UDP_REFUSED] = {STEP_REFUSED, STEP_REFUSED, MAY_GO_ON, false},
    [CONNECTION_UDP_UNAVAILABLE] = {STEP_UNAVAILABLE, STEP_UNAVAILABLE, IS_WAITING, true},
    [CONNECTION_REPLIED] = {STEP_REPLIED, STEP_REPLIED, IS_OVER, true},
    [CONNECTION_REPLY_NOT_SHOWN] = {STEP_ACCEPTED, STEP_ACCEPTED, MAY_GO_ON, true},
    [CONNECTION_REPLY_CUT] = {STEP_REPLY_LOST, STEP_REPLY_LOST, IS_OVER, true},
    [CONNECTION_WRONG_SERVICE] = {STEP_WRONG_SERVICE, STEP_WRONG_SERVICE, IS_OVER, true},
    [CONNECTION_UNAVAILABLE] = {STEP_UNAVAILABLE, STEP_UNAVAILABLE, IS_OVER, true},
    [CONNECTION_REFUSED] = {STEP_REFUSED, STEP_REFUSED, IS_OVER, false},
    [CONNECTION_CLIENT_ALERT] = {STEP_ALERT, STEP_ALERT, IS_OVER, true},
    [CONNECTION_SERVER_ALERT] = {STEP_ALERT, STEP_ALERT, IS_OVER, true},
};

void connection_clear(connection *link)
{
    reply_stream_clear(&link->stream);
    g_free(link->status_line);
}

step_outcome connection_outcome(const connection *link, bool waited)
{
    return waited ? states[link->state].after_waiting : states[link->state].at_first;
}

bool connection_is_waiting(const connection *link)
{
    return states[link->state].prospect == IS_WAITING && link->gave_up_at == 0;
}

bool connection_was_accepted(const connection *link)
{
    return states[link->state].accepted;
}

bool connection_shows_host_up(const connection *link)
{
    return connection_was_accepted(link) || link->is_refused_by_host;
}

static bool is_in(const connection *link, unsigned set)
{
    return (set >> link->state & 1) != 0;
}

/* `reason` stands where the table has none. */
static void move(connection *link, connection_event happened, const char *reason)
{
    for (size_t row = 0; row < G_N_ELEMENTS(transitions); row++) {
        if (transitions[row].on == happened && is_in(link, transitions[row].from)) {
            link->state = transitions[row].to;
            link->is_refused_by_host |= transitions[row].reason != NULL;
            link->reason = transitions[row].reason != NULL ? transitions[row].reason : reason;
            return;
        }
    }
}

static bool speaks_kerberos(const connection *link)
{
    return link->speaks == SPEAKS_KERBEROS || link->speaks == SPEAKS_KPASSWD;
}

static bool begins_with(cursor data, const char *text)
{
    return cursor_left(&data) >= strlen(text) &&
           memcmp(cursor_here(&data), text, strlen(text)) == 0;
}

/* NULL for one that is not known. */
static const char *service_of(cursor data)
{
    if (begins_with(data, "HTTP/") || begins_with(data, "SSH-")) {
        return cursor_peek(&data) == 'H' ? "HTTP" : "SSH";
    }
    return tls_begins_record(data) ? "TLS" : NULL;
}

/* `is_all` is true if the client got no more than the head. */
static void take_kerberos(connection *link, cursor head, transport carrier, bool is_all)
{
    kerberos_message found = kerberos_read(head, carrier, link->speaks == SPEAKS_KPASSWD);
    if (found.kind == KERBEROS_UNDECIDED && !is_all) {
        move(link, SERVER_UNREADABLE, NULL);
    } else if (found.kind == KERBEROS_ERROR) {
        link->reply = (target_reply){REPLY_ERROR, found.error_code};
        move(link, found.error_code == KDC_ERR_SVC_UNAVAILABLE ? SERVER_UNAVAILABLE : SERVER_REPLY,
             NULL);
    } else if (found.kind == KERBEROS_TICKET || found.kind == KERBEROS_PASSWORD_REPLY) {
        link->reply.kind = found.kind == KERBEROS_TICKET ? REPLY_TICKET : REPLY_OTHER;
        move(link, SERVER_REPLY, NULL);
    } else {
        move(link, SERVER_FOREIGN, service_of(head));
    }
}

/* Returns false while a part that was sent is missing, and so may yet come. */
static bool take_kerberos_segment(connection *link, const packet_event *pkt, bool outbound)
{
    uint8_t head[KERBEROS_HEAD_SIZE];
    size_t size = 0;
    reply_stream_take(&link->stream, pkt, outbound);
    reply_progress progress =
        reply_stream_read(&link->stream, link->speaks == SPEAKS_KPASSWD, head, &size);
    if (progress == REPLY_READ) {
        take_kerberos(link, cursor_over(head, size), TRANSPORT_TCP, true);
    } else if (progress != REPLY_NOT_BEGUN) {
        move(link, progress == REPLY_NOT_SHOWN ? SERVER_UNREADABLE : SERVER_PART, NULL);
    }
    return progress != REPLY_HAS_HOLE;
}

static void take_client_data(connection *link, cursor data, uint64_t time)
{
    const char *alert = is_in(link, IN_TLS) ? tls_find_alert(data) : NULL;
    link->asked_at = link->asked_at != 0 ? link->asked_at : time;
    move(link, alert != NULL ? CLIENT_ALERT : CLIENT_DATA, alert);
    if (tls_has_client_hello(data)) {
        link->reply.kind = REPLY_ENCRYPTED;
        move(link, CLIENT_HELLO, NULL);
    }
}

/* True for HTTP, and for the three digits that FTP, SMTP and NNTP greet with. */
static bool has_status_line(cursor data)
{
    enum { CODE_DIGITS = 3 };
    bool is_http = begins_with(data, "HTTP/1.");
    int digits = 0;
    while (digits < CODE_DIGITS && g_ascii_isdigit(cursor_u8(&data))) {
        digits++;
    }
    return is_http ||
           (digits == CODE_DIGITS && (cursor_peek(&data) == ' ' || cursor_peek(&data) == '-'));
}

static void take_server_data(connection *link, cursor data)
{
    const char *alert = is_in(link, IN_TLS) ? tls_find_alert(data) : NULL;
    const char *service = service_of(data);
    if (alert != NULL) {
        move(link, SERVER_ALERT, alert);
    } else if (link->speaks == SPEAKS_TLS && service != NULL && !tls_begins_record(data)) {
        move(link, SERVER_FOREIGN, service);
    } else {
        link->reply.kind = link->speaks == SPEAKS_TLS ? REPLY_ENCRYPTED : link->reply.kind;
        move(link, SERVER_REPLY, NULL);
    }
    if (link->state == CONNECTION_REPLIED && has_status_line(data)) {
        enum { QUOTED_MOST = 60 };
        size_t size = 0;
        while (size < MIN(cursor_left(&data), QUOTED_MOST) && cursor_here(&data)[size] >= ' ') {
            size++;
        }
        link->status_line = uridoa_text_escape(cursor_here(&data), size);
    }
}

/* The server's data begins where its handshake ends, or where the client's request says. */
static void note_first_sequence(connection *link, const packet_event *pkt, bool outbound)
{
    if (outbound && is_in(link, IN(NEW) | IN_OPENING)) {
        link->stream.first_sequence = pkt->acknowledged;
    } else if (!outbound && is_in(link, IN_OPENING)) {
        link->stream.first_sequence = pkt->sequence + ((pkt->tcp_flags & TCP_SYN) != 0);
    }
}

static void take_segment(connection *link, const packet_event *pkt, bool outbound, uint64_t time)
{
    bool opens = (pkt->tcp_flags & TCP_SYN) != 0;
    bool resets = (pkt->tcp_flags & TCP_RST) != 0;
    bool closes = resets || (pkt->tcp_flags & TCP_FIN) != 0;
    bool has_data = pkt->length > 0 && !opens && !resets;
    /* Some clients close their own side after the request, but those of Kerberos and TLS do not. */
    if (link->gave_up_at != 0 && (link->speaks != SPEAKS_ANYTHING || is_in(link, IN_TLS))) {
        return;
    }
    note_first_sequence(link, pkt, outbound);
    if (!resets) {
        connection_event own = opens ? CLIENT_SYN : CLIENT_ACK;
        move(link, outbound ? own : SERVER_ACK, NULL);
    }
    if (has_data && outbound) {
        take_client_data(link, pkt->data, time);
    } else if (has_data && !speaks_kerberos(link)) {
        take_server_data(link, pkt->data);
    }
    bool has_all = !speaks_kerberos(link) ||
                   !is_in(link, IN_TCP | IN(JOINED) | IN(REPLY_NOT_SHOWN)) ||
                   take_kerberos_segment(link, pkt, outbound);
    if (!closes || link->gave_up_at != 0) {
        return;
    }
    if (outbound) {
        link->gave_up_at = time;
    } else if (resets || has_all) {
        move(link, resets ? SERVER_RESET : SERVER_CLOSE, NULL);
    }
}

bool connection_take(connection *link, const packet_event *pkt, bool outbound, uint64_t time)
{
    if (states[link->state].prospect == IS_OVER) {
        return false;
    }
    if (pkt->kind == EVENT_UNREACHABLE) {
        move(link, UNREACHABLE, pkt->reason);
        link->is_refused_by_host |= pkt->is_port_closed;
    } else if (pkt->kind == EVENT_FRAGMENT) {
        move(link, SERVER_PART, NULL);
    } else if (pkt->tuple.transport == TRANSPORT_TCP) {
        take_segment(link, pkt, outbound, time);
    } else if (outbound) {
        link->asked_at = link->asked_at != 0 ? link->asked_at : time;
        move(link, CLIENT_DATAGRAM, NULL);
    } else if (speaks_kerberos(link)) {
        take_kerberos(link, pkt->data, TRANSPORT_UDP, cursor_left(&pkt->data) == pkt->length);
    } else {
        move(link, SERVER_REPLY, NULL);
    }
    return true;
}
