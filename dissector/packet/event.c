#include "packet/event.h"

#include "packet/layer.h"

enum { ETHERNET_SIZE = 6, ICMP_REST_SIZE = 6 };

static link_sender sender_on_link(const packet *found)
{
    link_sender sender = {.direction = (packet_direction)found->direction};
    if (found->link_source != NULL) {
        cursor in = cursor_over(found->link_source, ETHERNET_SIZE);
        sender.address = (uint64_t)cursor_u16(&in) << 32;
        sender.address |= cursor_u32(&in);
    }
    return sender;
}

link_sender packet_link_sender(const packet *found)
{
    link_sender sender = sender_on_link(found);
    if (found->network != NULL) {
        enum { IPV4_TTL_OFFSET = 8, IPV6_HOP_LIMIT_OFFSET = 7 };
        sender.hop_limit =
            found->network[*found->network >> 4 == 4 ? IPV4_TTL_OFFSET : IPV6_HOP_LIMIT_OFFSET];
    }
    return sender;
}

static address read_address(cursor *in, size_t size)
{
    const uint8_t *bytes = cursor_here(in);
    return cursor_skip(in, size) ? address_from(bytes, size) : (address){{0}};
}

/* RFC 826. */
static bool read_arp(packet_event *pkt, cursor in)
{
    enum { REQUEST = 1, REPLY = 2 };
    cursor_u32(&in); /* the kinds of hardware and of protocol */
    size_t hardware_size = cursor_u8(&in);
    size_t protocol_size = cursor_u8(&in);
    uint16_t operation = cursor_u16(&in);
    cursor_skip(&in, hardware_size);
    pkt->tuple.source = read_address(&in, IPV4_SIZE);
    cursor_skip(&in, hardware_size);
    pkt->tuple.destination = read_address(&in, IPV4_SIZE);
    pkt->kind = operation == REQUEST ? EVENT_WHO_HAS : EVENT_IS_AT;
    return !in.failed && protocol_size == IPV4_SIZE && (operation == REQUEST || operation == REPLY);
}

/* A quote may end after the ports, so it is not taken for a whole packet. */
static bool read_quote(packet_event *pkt, cursor in)
{
    enum { IPV4_BEFORE_PROTOCOL = 9, IPV6_BEFORE_PROTOCOL = 6, IPV4_FIXED_SIZE = 20 };
    bool ipv4 = cursor_peek(&in) >> 4 == 4;
    size_t options =
        ipv4 ? MAX((size_t)(cursor_peek(&in) & 0xf) * 4, IPV4_FIXED_SIZE) - IPV4_FIXED_SIZE : 0;
    cursor_skip(&in, ipv4 ? IPV4_BEFORE_PROTOCOL : IPV6_BEFORE_PROTOCOL);
    uint8_t protocol = cursor_u8(&in);
    cursor_skip(&in, ipv4 ? 2 : 1); /* the checksum, or the hop limit */
    pkt->tuple.source = read_address(&in, ipv4 ? IPV4_SIZE : IPV6_SIZE);
    pkt->tuple.destination = read_address(&in, ipv4 ? IPV4_SIZE : IPV6_SIZE);
    cursor_skip(&in, options);
    pkt->tuple.source_port = cursor_u16(&in);
    pkt->tuple.destination_port = cursor_u16(&in);
    pkt->tuple.transport = protocol == PROTOCOL_TCP ? TRANSPORT_TCP : TRANSPORT_UDP;
    pkt->kind = EVENT_UNREACHABLE;
    return !in.failed && (protocol == PROTOCOL_TCP || protocol == PROTOCOL_UDP);
}

/* RFC 792 and 1812. That a packet needs fragmenting is no refusal. */
static bool read_icmp(packet_event *pkt, cursor in)
{
    enum { UNREACHABLE = 3, PORT_UNREACHABLE = 3, NEEDS_FRAGMENTING = 4 };
    static const char *const reasons[] = {
        [0] = "network unreachable",  [1] = "host unreachable",  [2] = "protocol unreachable",
        [3] = "port unreachable",     [9] = "prohibited",        [10] = "prohibited",
        [11] = "network unreachable", [12] = "host unreachable", [13] = "prohibited"};
    uint8_t type = cursor_u8(&in);
    uint8_t code = cursor_u8(&in);
    cursor_skip(&in, ICMP_REST_SIZE);
    pkt->reason =
        code < G_N_ELEMENTS(reasons) && reasons[code] != NULL ? reasons[code] : "unreachable";
    pkt->is_port_closed = code == PORT_UNREACHABLE;
    return type == UNREACHABLE && code != NEEDS_FRAGMENTING && read_quote(pkt, in);
}

/* RFC 4443 and 4861. */
static bool read_icmpv6(packet_event *pkt, cursor in, const packet *found)
{
    enum { UNREACHABLE = 1, PORT_UNREACHABLE = 4, SOLICITATION = 135, ADVERTISEMENT = 136 };
    static const char *const reasons[] = {"network unreachable", "prohibited",       "unreachable",
                                          "host unreachable",    "port unreachable", "prohibited",
                                          "prohibited"};
    uint8_t type = cursor_u8(&in);
    uint8_t code = cursor_u8(&in);
    cursor_skip(&in, ICMP_REST_SIZE);
    if (type == UNREACHABLE) {
        pkt->reason = code < G_N_ELEMENTS(reasons) ? reasons[code] : "unreachable";
        pkt->is_port_closed = code == PORT_UNREACHABLE;
        return read_quote(pkt, in);
    }
    address subject = read_address(&in, IPV6_SIZE);
    pkt->kind = type == SOLICITATION ? EVENT_WHO_HAS : EVENT_IS_AT;
    pkt->tuple.source = type == SOLICITATION ? packet_source(found) : subject;
    pkt->tuple.destination = type == SOLICITATION ? subject : packet_destination(found);
    return !in.failed && (type == SOLICITATION || type == ADVERTISEMENT);
}

static bool read_fragment(packet_event *pkt, const packet *found)
{
    pkt->kind = EVENT_FRAGMENT;
    pkt->tuple =
        (flow_tuple){.source = packet_source(found), .destination = packet_destination(found)};
    if (found->fragment.offset == 0) {
        pkt->tuple.source_port = cursor_u16(&pkt->data);
        pkt->tuple.destination_port = cursor_u16(&pkt->data);
    }
    return found->fragment.protocol == PROTOCOL_UDP;
}

bool packet_event_read(packet_event *pkt, const packet *found, packet_kind kind)
{
    *pkt = (packet_event){.sender = sender_on_link(found), .data = found->in};
    if (kind == PACKET_FRAGMENT) {
        return read_fragment(pkt, found);
    }
    switch (found->protocol) {
    case PROTOCOL_TCP:
    case PROTOCOL_UDP:
        pkt->tuple =
            packet_tuple(found, found->protocol == PROTOCOL_TCP ? TRANSPORT_TCP : TRANSPORT_UDP);
        pkt->sender = packet_link_sender(found);
        pkt->length = (uint32_t)(cursor_left(&found->in) + found->missing);
        if (found->protocol == PROTOCOL_TCP) {
            pkt->tcp_flags = found->tcp.flags;
            pkt->sequence = found->tcp.sequence;
            pkt->acknowledged = found->tcp.acknowledged;
        }
        return true;
    case PROTOCOL_ARP:
        return read_arp(pkt, found->in);
    case PROTOCOL_ICMP:
        return read_icmp(pkt, found->in);
    case PROTOCOL_ICMPV6:
        return read_icmpv6(pkt, found->in, found);
    default:
        return false;
    }
}
