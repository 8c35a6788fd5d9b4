#include "packet/contact.h"

#include "packet/layer.h"

enum { ETHERNET_SIZE = 6, ICMP_REST_SIZE = 6 };

link_sender packet_link_sender(const packet *found)
{
    link_sender sender = {.direction = (packet_direction)found->direction};
    if (found->link_source != NULL) {
        memcpy(&sender.address, found->link_source, ETHERNET_SIZE);
    }
    return sender;
}

static address read_address(cursor *in, size_t size)
{
    const uint8_t *bytes = cursor_here(in);
    return cursor_skip(in, size) ? address_from(bytes, size) : (address){{0}};
}

/* RFC 826. */
static bool read_arp(contact *sign, cursor in)
{
    enum { REQUEST = 1, REPLY = 2 };
    cursor_u32(&in); /* the kinds of hardware and of protocol */
    size_t hardware_size = cursor_u8(&in);
    size_t protocol_size = cursor_u8(&in);
    uint16_t operation = cursor_u16(&in);
    cursor_skip(&in, hardware_size);
    sign->way.source = read_address(&in, IPV4_SIZE);
    cursor_skip(&in, hardware_size);
    sign->way.destination = read_address(&in, IPV4_SIZE);
    sign->kind = operation == REQUEST ? CONTACT_WHO_HAS : CONTACT_IS_AT;
    return !in.failed && protocol_size == IPV4_SIZE && (operation == REQUEST || operation == REPLY);
}

/* A quote may end after the ports, so it is not taken for a whole packet. */
static bool read_quote(contact *sign, cursor in)
{
    enum { IPV4_BEFORE_PROTOCOL = 9, IPV6_BEFORE_PROTOCOL = 6, IPV4_FIXED_SIZE = 20 };
    bool ipv4 = cursor_peek(&in) >> 4 == 4;
    size_t options =
        ipv4 ? MAX((size_t)(cursor_peek(&in) & 0xf) * 4, IPV4_FIXED_SIZE) - IPV4_FIXED_SIZE : 0;
    cursor_skip(&in, ipv4 ? IPV4_BEFORE_PROTOCOL : IPV6_BEFORE_PROTOCOL);
    uint8_t protocol = cursor_u8(&in);
    cursor_skip(&in, ipv4 ? 2 : 1); /* the checksum, or the hop limit */
    sign->way.source = read_address(&in, ipv4 ? IPV4_SIZE : IPV6_SIZE);
    sign->way.destination = read_address(&in, ipv4 ? IPV4_SIZE : IPV6_SIZE);
    cursor_skip(&in, options);
    sign->way.source_port = cursor_u16(&in);
    sign->way.destination_port = cursor_u16(&in);
    sign->way.transport = protocol == PROTOCOL_TCP ? TRANSPORT_TCP : TRANSPORT_UDP;
    sign->kind = CONTACT_UNREACHABLE;
    return !in.failed && (protocol == PROTOCOL_TCP || protocol == PROTOCOL_UDP);
}

/* RFC 792 and 1812. That a packet needs fragmenting is no refusal. */
static bool read_icmp(contact *sign, cursor in)
{
    enum { UNREACHABLE = 3, NEEDS_FRAGMENTING = 4, FIRST_PROHIBITED = 9 };
    static const char *const reasons[] = {"network unreachable", "host unreachable",
                                          "protocol unreachable", "port unreachable"};
    uint8_t type = cursor_u8(&in);
    uint8_t code = cursor_u8(&in);
    cursor_skip(&in, ICMP_REST_SIZE);
    sign->reason = code >= FIRST_PROHIBITED ? "prohibited" : "unreachable";
    if (code < G_N_ELEMENTS(reasons)) {
        sign->reason = reasons[code];
    }
    return type == UNREACHABLE && code != NEEDS_FRAGMENTING && read_quote(sign, in);
}

/* RFC 4443 and 4861. */
static bool read_icmpv6(contact *sign, cursor in, const packet *found)
{
    enum { UNREACHABLE = 1, SOLICITATION = 135, ADVERTISEMENT = 136 };
    static const char *const reasons[] = {"network unreachable", "prohibited", "unreachable",
                                          "host unreachable", "port unreachable"};
    uint8_t type = cursor_u8(&in);
    uint8_t code = cursor_u8(&in);
    cursor_skip(&in, ICMP_REST_SIZE);
    if (type == UNREACHABLE) {
        sign->reason = code < G_N_ELEMENTS(reasons) ? reasons[code] : "prohibited";
        return read_quote(sign, in);
    }
    address subject = read_address(&in, IPV6_SIZE);
    sign->kind = type == SOLICITATION ? CONTACT_WHO_HAS : CONTACT_IS_AT;
    sign->way.source = type == SOLICITATION ? packet_source(found) : subject;
    sign->way.destination = type == SOLICITATION ? subject : packet_destination(found);
    return !in.failed && (type == SOLICITATION || type == ADVERTISEMENT);
}

bool contact_read(contact *sign, const packet *found)
{
    *sign = (contact){.sender = packet_link_sender(found), .data = found->in};
    switch (found->protocol) {
    case PROTOCOL_TCP:
    case PROTOCOL_UDP:
        sign->way =
            packet_route(found, found->protocol == PROTOCOL_TCP ? TRANSPORT_TCP : TRANSPORT_UDP);
        sign->tcp_flags = found->protocol == PROTOCOL_TCP ? found->tcp.flags : 0;
        sign->has_data = cursor_left(&found->in) + found->missing > 0;
        return true;
    case PROTOCOL_ARP:
        return read_arp(sign, found->in);
    case PROTOCOL_ICMP:
        return read_icmp(sign, found->in);
    case PROTOCOL_ICMPV6:
        return read_icmpv6(sign, found->in, found);
    default:
        return false;
    }
}
