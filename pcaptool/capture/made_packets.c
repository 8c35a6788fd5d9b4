#include "capture/made_packets.h"

#include "base/bytes.h"
#include "packet/packet.h"

enum {
    LINKTYPE_ETHERNET = 1,
    ETHERNET_HEADER_SIZE = 14,
    IP_HEADER_SIZE = 20,
    IP_CHECKSUM_OFFSET = 10,
    IP_ADDRESSES_OFFSET = 12,
    UDP_HEADER_SIZE = 8,
    UDP_CHECKSUM_OFFSET = 6,
    TCP_CHECKSUM_OFFSET = 16,
    TCP_PUSH = 8,
    UDP_MESSAGE_MOST = 512, /* without EDNS (RFC 1035, section 4.2.1) */
    SEGMENT_MOST = 1460,
    FIRST_CLIENT_PORT = 49152,
    CLIENT_PORTS = 16384,
};

typedef enum { CLIENT, SERVER } side;

typedef struct {
    packet_maker *maker;
    batch *frames;
    uint16_t ports[2];
    uint32_t sequences[2];
    bool mdns;
} conversation;

/* RFC 1071. `sum` is that of the pseudo-header, if there is one. */
static void write_checksum(uint8_t *place, const uint8_t *bytes, size_t size, uint32_t sum)
{
    for (size_t at = 0; at < size; at++) {
        sum += (uint32_t)bytes[at] << (at % 2 == 0 ? 8 : 0);
    }
    sum = (sum & UINT16_MAX) + (sum >> 16);
    sum = ~(sum + (sum >> 16));
    place[0] = (uint8_t)(sum >> 8);
    place[1] = (uint8_t)sum;
}

/* `header` is that of UDP or TCP, after the ports. */
static void add_packet(conversation *talk, side from, uint8_t protocol, cursor header, cursor data)
{
    static const uint8_t links[2][6] = {{0, 0, 0x5e, 0, 0x53, 10}, {0, 0, 0x5e, 0, 0x53, 53}};
    static const uint8_t hosts[2][IPV4_SIZE] = {{192, 0, 2, 10}, {192, 0, 2, 53}};
    static const uint8_t mdns_group[IPV4_SIZE] = {224, 0, 0, 251};
    size_t size = sizeof talk->ports + cursor_left(&header) + cursor_left(&data);
    g_autoptr(GByteArray) bytes = g_byte_array_new();
    g_byte_array_append(bytes, links[!from], sizeof *links);
    g_byte_array_append(bytes, links[from], sizeof *links);
    const size_t fields[] = {
        0x0800, 0x4500, IP_HEADER_SIZE + size, (size_t)talk->maker->frames, 0, 64U << 8 | protocol,
        0};
    append_words(bytes, fields, G_N_ELEMENTS(fields));
    g_byte_array_append(bytes, hosts[from], IPV4_SIZE);
    g_byte_array_append(bytes, talk->mdns ? mdns_group : hosts[!from], IPV4_SIZE);
    append_u16(bytes, talk->ports[from]);
    append_u16(bytes, talk->ports[!from]);
    g_byte_array_append(bytes, cursor_here(&header), (guint)cursor_left(&header));
    g_byte_array_append(bytes, cursor_here(&data), (guint)cursor_left(&data));

    uint8_t *ip = bytes->data + ETHERNET_HEADER_SIZE;
    write_checksum(ip + IP_CHECKSUM_OFFSET, ip, IP_HEADER_SIZE, 0);
    write_checksum(ip + IP_HEADER_SIZE +
                       (protocol == PROTOCOL_TCP ? TCP_CHECKSUM_OFFSET : UDP_CHECKSUM_OFFSET),
                   ip + IP_ADDRESSES_OFFSET, 2 * (size_t)IPV4_SIZE + size,
                   (uint32_t)size + protocol);

    batch *frames = talk->frames;
    uint64_t number = ++talk->maker->frames;
    batch_reserve(frames, MAX(frames->size + bytes->len, 2 * (size_t)BATCH_SIZE));
    memcpy(frames->bytes + frames->size, bytes->data, bytes->len);
    batch_add(frames, (frame){{number, number * MILLISECOND},
                              (uint32_t)frames->size,
                              bytes->len,
                              bytes->len,
                              LINKTYPE_ETHERNET});
    frames->size += bytes->len;
}

static void add_datagram(conversation *talk, side from, cursor message)
{
    const uint16_t header[] = {GUINT16_TO_BE((uint16_t)(UDP_HEADER_SIZE + cursor_left(&message))),
                               0};
    if (cursor_left(&message) > 0) {
        add_packet(talk, from, PROTOCOL_UDP, cursor_over((const uint8_t *)header, sizeof header),
                   message);
    }
}

static void add_segment(conversation *talk, side from, uint32_t flags, cursor data)
{
    const uint32_t header[] = {GUINT32_TO_BE(talk->sequences[from]),
                               GUINT32_TO_BE(flags == TCP_SYN ? 0 : talk->sequences[!from]),
                               GUINT32_TO_BE(0x5000ffff | flags << 16), 0};
    add_packet(talk, from, PROTOCOL_TCP, cursor_over((const uint8_t *)header, sizeof header), data);
    talk->sequences[from] += (uint32_t)cursor_left(&data) + ((flags & (TCP_SYN | TCP_FIN)) != 0);
}

static void add_stream_message(conversation *talk, side from, cursor message)
{
    g_autoptr(GByteArray) framed = g_byte_array_new();
    append_u16(framed, cursor_left(&message));
    g_byte_array_append(framed, cursor_here(&message), (guint)cursor_left(&message));
    for (cursor in = cursor_over(framed->data, framed->len);
         cursor_left(&message) > 0 && cursor_left(&in) > 0;) {
        add_segment(talk, from, TCP_ACK | TCP_PUSH,
                    cursor_split(&in, MIN(cursor_left(&in), SEGMENT_MOST)));
    }
}

void made_packets_add(packet_maker *maker, batch *frames, cursor query, cursor response, bool mdns)
{
    uint16_t port = (uint16_t)(FIRST_CLIENT_PORT + maker->exchanges++ % CLIENT_PORTS);
    uint32_t sequence = (uint32_t)maker->frames << 12;
    conversation talk = {maker,
                         frames,
                         {mdns ? PORT_MDNS : port, mdns ? PORT_MDNS : PORT_DNS},
                         {sequence, sequence},
                         mdns};
    if (mdns || MAX(cursor_left(&query), cursor_left(&response)) <= UDP_MESSAGE_MOST) {
        add_datagram(&talk, CLIENT, query);
        add_datagram(&talk, SERVER, response);
        return;
    }
    const cursor nothing = cursor_over((const uint8_t *)"", 0);
    add_segment(&talk, CLIENT, TCP_SYN, nothing);
    add_segment(&talk, SERVER, TCP_SYN | TCP_ACK, nothing);
    add_segment(&talk, CLIENT, TCP_ACK, nothing);
    add_stream_message(&talk, CLIENT, query);
    add_stream_message(&talk, SERVER, response);
    add_segment(&talk, CLIENT, TCP_FIN | TCP_ACK, nothing);
    add_segment(&talk, SERVER, TCP_FIN | TCP_ACK, nothing);
    add_segment(&talk, CLIENT, TCP_ACK, nothing);
}
