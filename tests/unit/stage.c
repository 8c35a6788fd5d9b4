#include "stage.h"

#include "scene.h"
#include "wire.h"

enum { QUERIES_MOST = 256, LINKS_MOST = 256, FIRST_SEQUENCE = 0x7fffff00, RAW_FLAGS = 0x8180 };

typedef struct {
    flow_tuple tuple;
    uint32_t sent;     /* by the client */
    uint32_t replied;  /* by the server */
    uint32_t received; /* of that, without a hole */
    guint last;        /* the client's last packet */
} link_state;

typedef struct {
    flow_tuple tuple;
    char name[64];
    uint16_t type;
    link_state stream; /* over TCP */
} query;

struct stage {
    GArray *packets;
    uint64_t time;
    address client;
    address server;
    char name[64];
    uint32_t ttl;
    uint16_t port;
    bool is_flawed;
    uint8_t link_host;
    packet_direction direction;
    query queries[QUERIES_MOST];
    size_t query_count;
    guint last_query; /* its packet */
    link_state links[LINKS_MOST];
    size_t link_count;
};

static void add_packet(stage *now, GByteArray *bytes, flow_tuple tuple, bool is_dns)
{
    now->time += MILLISECOND;
    scene_packet added = {now->time, bytes, is_dns, tuple, 0, DIRECTION_UNKNOWN};
    if (address_equal(&tuple.source, &now->client)) {
        added.link_host = now->link_host;
        added.direction = now->direction;
    }
    g_array_append_val(now->packets, added);
}

static void add_unreachable(stage *now, guint quoted, uint8_t code)
{
    const scene_packet *sent = scene_packet_at(now->packets, quoted);
    bool ipv4 = address_is_ipv4(&sent->tuple.source);
    flow_tuple back = tuple_reversed(sent->tuple);
    g_autoptr(GByteArray) icmp = g_byte_array_new();
    append_u32(icmp,
               ipv4 ? 3U << 24 | (uint32_t)code << 16 : 1U << 24 | (code == 3 ? 4U : 3U) << 16);
    append_u32(icmp, 0);
    g_byte_array_append(icmp, sent->bytes->data, sent->bytes->len);
    add_packet(now, ip_new(&back, ipv4 ? PROTOCOL_ICMP : PROTOCOL_ICMPV6, icmp->data, icmp->len, 0),
               back, false);
}

/* RFC 4861, sections 4.3 and 4.4. */
static void add_neighbour_message(stage *now, const char *neighbour, bool is_reply)
{
    flow_tuple tuple = {.source = now->client, .destination = address_of(neighbour)};
    g_autoptr(GByteArray) icmp = g_byte_array_new();
    append_u32(icmp, (135U + is_reply) << 24);
    append_u32(icmp, 0);
    append_address(icmp, &tuple.destination);
    tuple = is_reply ? tuple_reversed(tuple) : tuple;
    add_packet(now, ip_new(&tuple, PROTOCOL_ICMPV6, icmp->data, icmp->len, 0), tuple, false);
}

static void send_data(stage *now, link_state *link, bool outbound, uint8_t flags,
                      const uint8_t *data, size_t size)
{
    flow_tuple tuple = outbound ? link->tuple : tuple_reversed(link->tuple);
    link->last = outbound ? now->packets->len : link->last;
    if (tuple.transport == TRANSPORT_UDP) {
        add_packet(now, udp_new(&tuple, data, size), tuple, false);
        return;
    }
    g_autoptr(GByteArray) segment = g_byte_array_new();
    uint32_t *own = outbound ? &link->sent : &link->replied;
    append_u32(segment, (uint32_t)tuple.source_port << 16 | tuple.destination_port);
    append_u32(segment, 2U * FIRST_SEQUENCE + *own);
    append_u32(segment, 2U * FIRST_SEQUENCE + (outbound ? link->received : link->sent));
    append_u32(segment, 0x5000ffff | (uint32_t)flags << 16);
    append_u32(segment, 0);
    g_byte_array_append(segment, data, size);
    bool in_order = !outbound && link->received == link->replied;
    *own += size + ((flags & (TCP_SYN | TCP_FIN)) != 0);
    link->received = in_order ? link->replied : link->received;
    add_packet(now, ip_new(&tuple, PROTOCOL_TCP, segment->data, segment->len, 0), tuple, false);
}

/* Lookups */

static void send_message(stage *now, query *asked, flow_tuple tuple, GByteArray *message)
{
    if (tuple.transport == TRANSPORT_UDP) {
        add_packet(now, udp_new(&tuple, message->data, message->len), tuple, true);
        return;
    }
    g_byte_array_prepend(message, (const uint8_t[]){message->len >> 8, message->len}, 2);
    send_data(now, &asked->stream, tuple.destination_port == PORT_DNS, TCP_ACK, message->data,
              message->len);
}

static void send_query(stage *now, query *asked)
{
    g_autoptr(GByteArray) message =
        message_new(asked->tuple.source_port, URIDOA_FLAG_RD, asked->name, asked->type);
    now->last_query = now->packets->len;
    send_message(now, asked, asked->tuple, message);
}

static void ask(stage *now, const char *type, const char *name, transport carrier)
{
    g_assert_cmpuint(now->query_count, <, QUERIES_MOST);
    query *asked = &now->queries[now->query_count++];
    asked->tuple = (flow_tuple){now->client, now->server, ++now->port, PORT_DNS, carrier, 0, 0, 0};
    g_strlcpy(asked->name, name, sizeof asked->name);
    g_assert_true(uridoa_type_parse(type, strlen(type), &asked->type));
    if (carrier == TRANSPORT_TCP) {
        asked->stream.tuple = asked->tuple;
        send_data(now, &asked->stream, true, TCP_SYN, BYTES(""));
        send_data(now, &asked->stream, false, TCP_SYN | TCP_ACK, BYTES(""));
    }
    send_query(now, asked);
}

/* Returns its type, which the form of the word tells. */
static uint16_t append_rdata(GByteArray *rdata, const char *word, uint16_t asked, unsigned place)
{
    address host;
    if (address_parse(&host, word)) {
        append_address(rdata, &host);
        return address_is_ipv4(&host) ? URIDOA_TYPE_A : URIDOA_TYPE_AAAA;
    }
    if (*word == '>') {
        append_name(rdata, word + 1);
        return URIDOA_TYPE_CNAME;
    }
    if (strcmp(word, "TXT") == 0) {
        g_byte_array_append(rdata, BYTES("\7EXAMPLE"));
        return 16;
    }
    append_u32(rdata, place << 16);
    if (asked == URIDOA_TYPE_SRV) {
        append_u16(rdata, 88);
        append_name(rdata, word);
    } else {
        g_byte_array_append(rdata, (const uint8_t *)word, strlen(word));
    }
    return asked;
}

static void answer(stage *now, char **words)
{
    static const struct {
        const char *word;
        uint16_t flags;
    } marks[] = {{"FORMERR", 1}, {"SERVFAIL", 2},        {"NXDOMAIN", 3},
                 {"REFUSED", 5}, {"TC", URIDOA_FLAG_TC}, {"NO-RECURSION", URIDOA_FLAG_RA}};
    size_t index = *words != NULL && **words == '#' ? g_ascii_strtoull(*words++ + 1, NULL, 10)
                                                    : now->query_count;
    query *asked = &now->queries[index - 1];
    flow_tuple back = tuple_reversed(asked->tuple);
    g_autoptr(GByteArray) message = message_new(back.destination_port, 0, asked->name, asked->type);
    uint16_t flags = RAW_FLAGS;
    const char *owner = asked->name;
    uridoa_section section = URIDOA_ANSWER;
    for (unsigned place = 0; *words != NULL; words++) {
        g_autoptr(GByteArray) rdata = g_byte_array_new();
        size_t row = 0;
        while (row < G_N_ELEMENTS(marks) && strcmp(marks[row].word, *words) != 0) {
            row++;
        }
        if (row < G_N_ELEMENTS(marks)) {
            flags ^= marks[row].flags;
        } else if (strcmp(*words, "from") == 0) {
            back.source = address_of(*++words);
        } else if (strcmp(*words, "at") == 0) {
            owner = *++words;
        } else if (strcmp(*words, "SOA") == 0) {
            message_add(message, URIDOA_AUTHORITY, "example.", URIDOA_TYPE_SOA, 1,
                        (const uint8_t[22]){0}, 22);
        } else if (strcmp(*words, "additional") == 0) {
            section = URIDOA_ADDITIONAL;
        } else if (strcmp(*words, "other-id") == 0) {
            message->data[0] ^= 0xff;
        } else {
            uint16_t type = append_rdata(rdata, *words, asked->type, place++);
            message_add(message, section, owner, type, now->ttl, rdata->data, rdata->len);
            owner = type == URIDOA_TYPE_CNAME ? *words + 1 : owner;
        }
    }
    message->data[2] = flags >> 8;
    message->data[3] = flags;
    send_message(now, asked, back, message);
}

/* Connections */

static void wrap(GByteArray *bytes, uint8_t tag)
{
    g_byte_array_prepend(bytes, (const uint8_t[]){tag, 0x82, bytes->len >> 8, bytes->len}, 4);
}

/* The body of a request (RFC 4120, section 5.4.1), from "PRINCIPAL:NONCE". */
static void append_body(GByteArray *request, uint8_t kind, const char *words)
{
    static const uint8_t around_name[] = {0x1b, 0x30, 0xa1, 0x30};
    const char *nonce = strchr(words, ':') + 1;
    g_autoptr(GByteArray) body =
        g_byte_array_append(g_byte_array_new(), (const uint8_t *)words, nonce - 1 - words);
    for (size_t at = 0; at < sizeof around_name; at++) {
        wrap(body, around_name[at]);
    }
    wrap(body, kind == 10 ? 0xa1 : 0xa3);
    (kind == 10 ? g_byte_array_append : g_byte_array_prepend)(body, BYTES("\xa2\3\x1b\1R"));
    g_byte_array_append(body, BYTES("\xa7\3\2\1"));
    g_byte_array_append(body, (const uint8_t *)nonce, 1);
    wrap(body, 0x30);
    wrap(body, 0xa4);
    g_byte_array_append(request, body->data, body->len);
}

/* RFC 4120, sections 5.4 and 5.9.1, as far as the error code. `code` is -1 for none. `body` is NULL
 * for a message whose body cannot be read. */
static GByteArray *kerberos_new(const link_state *link, uint8_t kind, int code, const char *body)
{
    static const uint8_t filling[300];
    GByteArray *bytes = g_byte_array_new();
    g_byte_array_append(bytes, BYTES("\xa0\3\2\1\5\xa1\3\2\1"));
    g_byte_array_append(bytes, &kind, 1);
    if (code >= 0) {
        g_byte_array_append(bytes, BYTES("\xa4\x11\x18\x0f"
                                         "20260921141320Z\xa5\3\2\1\1\xa6\3\2\1"));
        g_byte_array_append(bytes, &(uint8_t){code}, 1);
    }
    if (body != NULL) {
        append_body(bytes, kind, body);
    }
    g_byte_array_append(bytes, filling, sizeof filling);
    wrap(bytes, 0x30);
    wrap(bytes, 0x60 | kind);
    if (kind == 14 ||
        kind == 15) { /* an AP-REQ or AP-REP, behind kpasswd's header (RFC 3244, section 2) */
        uint16_t size = bytes->len;
        g_byte_array_prepend(
            bytes, (const uint8_t[]){(size + 6) >> 8, size + 6, 0, 1, size >> 8, size}, 6);
    }
    if (link->tuple.transport == TRANSPORT_TCP) {
        g_byte_array_prepend(bytes, (const uint8_t[]){0, 0, bytes->len >> 8, bytes->len}, 4);
    }
    return bytes;
}

/* `parts` lists the pieces, in the order that they arrive: 1, 2 and 3 of three. A piece with a ?
 * after it reached the client, but not the capture. */
static void send_parts(stage *now, link_state *link, const GByteArray *reply, const char *parts)
{
    flow_tuple back = tuple_reversed(link->tuple);
    g_autoptr(GByteArray) datagram = datagram_new(&back, reply->data, reply->len);
    const GByteArray *whole = back.transport == TRANSPORT_UDP ? datagram : reply;
    const size_t cuts[] = {0, back.transport == TRANSPORT_UDP ? 16 : 2, 40, whole->len};
    uint32_t start = link->replied;
    for (; *parts != '\0'; parts++) {
        size_t part = *parts - '1';
        size_t size = cuts[part + 1] - cuts[part];
        if (back.transport == TRANSPORT_UDP) {
            add_packet(now,
                       ip_new(&back, PROTOCOL_UDP, whole->data + cuts[part], size,
                              (part < 2 ? 0x2000 : 0) | cuts[part] / 8),
                       back, false);
            continue;
        }
        link->replied = start + cuts[part];
        send_data(now, link, false, TCP_ACK, whole->data + cuts[part], size);
        if (parts[1] == '?') {
            g_array_remove_index(now->packets, now->packets->len - 1);
            parts++;
        }
    }
}

static bool take_kerberos(stage *now, link_state *link, const char *word)
{
    static const struct {
        const char *word;
        uint8_t kind;
    } kinds[] = {{"request", 10}, {"service-request", 12}, {"ticket", 11}, {"service-ticket", 13},
                 {"changed", 15}, {"change", 14},          {"error", 30}};
    for (size_t row = 0; row < G_N_ELEMENTS(kinds); row++) {
        if (g_str_has_prefix(word, kinds[row].word)) {
            const char *rest = word + strlen(kinds[row].word);
            g_autoptr(GByteArray) bytes = kerberos_new(
                link, kinds[row].kind, *rest == '-' ? (int)g_ascii_strtoll(rest + 1, NULL, 10) : -1,
                *rest == '=' ? rest + 1 : NULL);
            if (strchr(rest, '/') != NULL) {
                send_parts(now, link, bytes, strchr(rest, '/') + 1);
            } else {
                send_data(now, link, kinds[row].kind < 15 && kinds[row].kind % 2 == 0, TCP_ACK,
                          bytes->data, bytes->len);
            }
            return true;
        }
    }
    return false;
}

static void cut_last_packet(stage *now, const char *size)
{
    GByteArray *bytes = scene_packet_at(now->packets, now->packets->len - 1)->bytes;
    g_byte_array_set_size(bytes, MIN(bytes->len, g_ascii_strtoull(size, NULL, 10)));
}

/* True for a word about the way that the last packet was captured. */
static bool take_flaw(stage *now, const char *word)
{
    if (strcmp(word, "lost") == 0) {
        g_array_remove_index(now->packets, now->packets->len - 1);
    } else if (strcmp(word, "early") == 0) {
        scene_packet *pair = &g_array_index(now->packets, scene_packet, now->packets->len - 2);
        scene_packet first = pair[0];
        pair[0] = pair[1];
        pair[1] = first;
        pair[1].time = pair[0].time;
        pair[0].time = first.time;
    } else if (g_str_has_prefix(word, "snap-")) {
        cut_last_packet(now, word + strlen("snap-"));
    } else {
        return false;
    }
    now->is_flawed |= *word != 's';
    return true;
}

static void take_event(stage *now, link_state *link, const char *word)
{
    static const struct {
        const char *word;
        bool outbound;
        uint8_t flags;
        const uint8_t *data;
        size_t size;
    } events[] = {
        {"syn", true, TCP_SYN, BYTES("")},
        {"ack", true, TCP_ACK, BYTES("")},
        {"close", true, TCP_FIN | TCP_ACK, BYTES("")},
        {"data", true, TCP_ACK, BYTES("GET /\r\n")},
        {"hello", true, TCP_ACK, BYTES("\x16\3\1\0\4\1\0\0\0")},
        {"finished", true, TCP_ACK, BYTES("\x14\3\3\0\1\1\x17\3\3\0\2ab")},
        {"unknown-ca", true, TCP_ACK, BYTES("\x14\3\3\0\1\1\x15\3\3\0\2\2\x30")},
        {"warning-alert", true, TCP_ACK, BYTES("\x15\3\3\0\2\1\x70")},
        {"accept", false, TCP_SYN | TCP_ACK, BYTES("")},
        {"reset", false, TCP_RST | TCP_ACK, BYTES("")},
        {"server-close", false, TCP_FIN | TCP_ACK, BYTES("")},
        {"http", false, TCP_ACK, BYTES("HTTP/1.1 400 Bad Request\r\n\r\n")},
        {"ftp-busy", false, TCP_ACK, BYTES("421 Too many users\r\n")},
        {"ftp-banner", false, TCP_ACK, BYTES("220-Welcome\r\n")},
        {"digits", false, TCP_ACK, BYTES("1234\r\n")},
        {"ticket-tag", false, TCP_ACK, BYTES("\x6b")},
        {"reset-with-text", false, TCP_RST | TCP_ACK, BYTES("denied")},
        {"ssh", false, TCP_ACK, BYTES("SSH-2.0-OpenSSH_9.2\r\n")},
        {"server-hello", false, TCP_ACK, BYTES("\x16\3\3\0\4\2\0\0\0")},
        {"server-alert", false, TCP_ACK, BYTES("\x15\3\3\0\2\2\x28")},
        {"encrypted", false, TCP_ACK, BYTES("\x17\3\3\0\2ab")},
    };
    for (size_t row = 0; row < G_N_ELEMENTS(events); row++) {
        if (strcmp(events[row].word, word) == 0) {
            link->sent = events[row].flags == TCP_SYN ? 0 : link->sent;
            send_data(now, link, events[row].outbound, events[row].flags, events[row].data,
                      events[row].size);
            return;
        }
    }
    if (g_str_has_prefix(word, "icmp-")) {
        add_unreachable(now, link->last, g_ascii_strtoull(word + strlen("icmp-"), NULL, 10));
    } else if (g_str_has_prefix(word, "from-")) {
        link->tuple.destination = address_of(word + strlen("from-"));
    } else if (g_str_has_prefix(word, "port-")) {
        link->tuple.destination_port = g_ascii_strtoull(word + strlen("port-"), NULL, 10);
    } else if (*word == '+') {
        now->time += (uint64_t)(g_ascii_strtod(word, NULL) * (double)SECOND);
    } else if (!take_flaw(now, word) && !take_kerberos(now, link, word)) {
        g_error("no such event: %s", word);
    }
}

static void take_events(stage *now, char **words)
{
    link_state *link = &now->links[now->link_count];
    if (**words == '#') {
        link = &now->links[g_ascii_strtoull(*words++ + 1, NULL, 10) - 1];
    } else {
        g_assert_cmpuint(++now->link_count, <, LINKS_MOST);
        link->tuple = (flow_tuple){now->client,
                                   address_of(words[1]),
                                   ++now->port,
                                   g_ascii_strtoull(words[2], NULL, 10),
                                   **words == 't' ? TRANSPORT_TCP : TRANSPORT_UDP,
                                   SOURCE_PACKET,
                                   0,
                                   0};
        words += 3;
    }
    for (; *words != NULL; words++) {
        take_event(now, link, *words);
    }
}

void stage_take_line(stage *now, char **words)
{
    const char *first = words[0];
    if (strcmp(first, "client") == 0 || strcmp(first, "server") == 0) {
        *(*first == 'c' ? &now->client : &now->server) = address_of(words[1]);
    } else if (strcmp(first, "name") == 0) {
        g_strlcpy(now->name, words[1], sizeof now->name);
    } else if (strcmp(first, "ttl") == 0) {
        now->ttl = g_ascii_strtoull(words[1], NULL, 10);
    } else if (strcmp(first, "wait") == 0) { /* other traffic shows that the capture goes on */
        now->time += (uint64_t)(g_ascii_strtod(words[1], NULL) * (double)SECOND);
        flow_tuple clock = {
            address_of("203.0.113.1"), address_of("203.0.113.2"), 123, 123, 0, 0, 0, 0};
        add_packet(now, udp_new(&clock, BYTES("")), clock, false);
    } else if (strcmp(first, "link") == 0) {
        now->link_host = g_ascii_strtoull(words[1], NULL, 10);
        now->direction = strcmp(words[1], "out") == 0  ? DIRECTION_OUT
                         : strcmp(words[1], "in") == 0 ? DIRECTION_IN
                                                       : DIRECTION_UNKNOWN;
    } else if (strcmp(first, "solicit") == 0 || strcmp(first, "advertise") == 0) {
        add_neighbour_message(now, words[1], *first == 'a');
    } else if (g_str_has_prefix(first, "ask")) {
        ask(now, words[1], words[2] != NULL ? words[2] : now->name,
            strcmp(first, "ask-tcp") == 0 ? TRANSPORT_TCP : TRANSPORT_UDP);
    } else if (strcmp(first, "again") == 0) {
        now->queries[now->query_count - 1].tuple.destination = now->server;
        send_query(now, &now->queries[now->query_count - 1]);
    } else if (strcmp(first, "unreachable") == 0) {
        add_unreachable(now, now->last_query, 3);
    } else if (strcmp(first, "answer") == 0) {
        answer(now, words + 1);
    } else if (g_ascii_isupper(*first)) {
        bool named = strcmp(first, "URI") != 0;
        ask(now, first, named ? words[1] : now->name, TRANSPORT_UDP);
        answer(now, words + 1 + named);
    } else if (!take_flaw(now, first)) {
        take_events(now, words);
    }
}

stage *stage_new(GArray *packets)
{
    stage *now = g_new(stage, 1);
    *now = (stage){.packets = packets,
                   .time = 1790000000 * SECOND,
                   .client = address_of("192.0.2.10"),
                   .server = address_of("192.0.2.53"),
                   .name = "_kerberos.example.",
                   .ttl = 300,
                   .port = 40000};
    return now;
}

bool stage_is_flawed(const stage *now)
{
    return now->is_flawed;
}
