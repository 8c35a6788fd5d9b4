/* IPv4 (RFC 791) and IPv6 (RFC 8200). */
#include "packet/layer.h"

enum {
    PROTOCOL_HOP_BY_HOP = 0,
    PROTOCOL_IPV4 = 4,
    PROTOCOL_IPV6 = 41,
    PROTOCOL_ROUTING = 43,
    PROTOCOL_FRAGMENT = 44,
    PROTOCOL_GRE = 47,
    PROTOCOL_ESP = 50,
    PROTOCOL_AUTHENTICATION = 51,
    PROTOCOL_DESTINATION = 60,
    PROTOCOL_ETHERIP = 97,
    PROTOCOL_MOBILITY = 135,
    PROTOCOL_MPLS = 137,
    PROTOCOL_SHIM6 = 140,
    PROTOCOL_ETHERNET = 143,
};

static layer *tunnel_of(uint8_t protocol)
{
    switch (protocol) {
    case PROTOCOL_IPV4:
    case PROTOCOL_IPV6:
        return layer_ip;
    case PROTOCOL_GRE:
        return layer_gre;
    case PROTOCOL_ETHERIP:
        return layer_etherip;
    case PROTOCOL_MPLS:
        return layer_mpls;
    case PROTOCOL_ETHERNET:
        return layer_ethernet;
    default:
        return NULL;
    }
}

static bool is_extension(uint8_t protocol)
{
    return protocol == PROTOCOL_HOP_BY_HOP || protocol == PROTOCOL_ROUTING ||
           protocol == PROTOCOL_FRAGMENT || protocol == PROTOCOL_AUTHENTICATION ||
           protocol == PROTOCOL_DESTINATION || protocol == PROTOCOL_MOBILITY ||
           protocol == PROTOCOL_SHIM6;
}

static packet_kind skip_protocol(packet *found, uint8_t protocol)
{
    if (protocol == PROTOCOL_ICMP || protocol == PROTOCOL_ICMPV6) {
        return skip(found, SKIPPED_ICMP);
    }
    return skip(found, protocol == PROTOCOL_ESP ? SKIPPED_ENCRYPTED_LINK : SKIPPED_OTHER_PROTOCOL);
}

/* Only what may hold DNS is worth putting together. */
static packet_kind fragment(packet *found, uint8_t protocol, uint32_t id, uint16_t offset,
                            bool more)
{
    if (protocol != PROTOCOL_UDP && protocol != PROTOCOL_TCP && !is_extension(protocol) &&
        tunnel_of(protocol) == NULL) {
        return skip_protocol(found, protocol);
    }
    found->fragment.id = id;
    found->fragment.offset = offset;
    found->fragment.protocol = protocol;
    found->fragment.more = more;
    return PACKET_FRAGMENT;
}

static packet_kind uncommon_payload(packet *found, uint8_t protocol)
{
    enum { OFFSET_MASK = 0xfff8, MORE_FRAGMENTS = 1 };
    cursor *in = &found->in;
    while (is_extension(protocol)) {
        uint8_t header = protocol;
        protocol = cursor_u8(in);
        size_t length = cursor_u8(in);
        if (header == PROTOCOL_FRAGMENT) {
            uint16_t place = cursor_u16(in);
            uint32_t id = cursor_u32(in);
            if (!in->failed && (place & (OFFSET_MASK | MORE_FRAGMENTS)) != 0) {
                return fragment(found, protocol, id, place & OFFSET_MASK,
                                (place & MORE_FRAGMENTS) != 0);
            }
        } else {
            cursor_skip(in, length * (header == PROTOCOL_AUTHENTICATION ? 4 : 8) + 6);
        }
        if (in->failed) {
            return skip_short(found);
        }
    }
    if (protocol == PROTOCOL_UDP || protocol == PROTOCOL_TCP) {
        return packet_decode_payload(found, protocol);
    }
    found->protocol = protocol == PROTOCOL_ICMP || protocol == PROTOCOL_ICMPV6 ? protocol : 0;
    layer *tunnel = tunnel_of(protocol);
    return tunnel != NULL ? tunnel_into(found, tunnel) : skip_protocol(found, protocol);
}

packet_kind packet_decode_payload(packet *found, uint8_t protocol)
{
    if (protocol == PROTOCOL_UDP) {
        return layer_udp(found);
    }
    return protocol == PROTOCOL_TCP ? layer_tcp(found) : uncommon_payload(found, protocol);
}

static packet_kind ipv4(packet *found)
{
    enum { FIXED_SIZE = 20, MORE_FRAGMENTS = 0x2000, OFFSET_MASK = 0x1fff };
    cursor header = cursor_split(&found->in, FIXED_SIZE);
    if (header.failed) {
        return skip_short(found);
    }
    size_t header_size = (size_t)(cursor_u8(&header) & 0xf) * 4;
    cursor_skip(&header, 1); /* type of service */
    size_t length = cursor_u16(&header);
    uint16_t id = cursor_u16(&header);
    uint16_t place = cursor_u16(&header);
    cursor_skip(&header, 1); /* time to live */
    uint8_t protocol = cursor_u8(&header);
    cursor_skip(&header, 2); /* checksum */
    found->source = cursor_here(&header);
    found->destination = found->source + IPV4_SIZE;
    found->address_size = IPV4_SIZE;
    found->packet_id = id;

    if (header_size < FIXED_SIZE || (length != 0 && length < header_size)) {
        return skip(found, SKIPPED_BROKEN_HEADER);
    }
    if (!cursor_skip(&found->in, header_size - FIXED_SIZE)) {
        return skip_short(found);
    }
    if (length != 0) { /* segmentation offload leaves it 0 */
        limit_to(found, length - header_size);
    }
    if ((place & (MORE_FRAGMENTS | OFFSET_MASK)) != 0) {
        return fragment(found, protocol, id, (uint16_t)((place & OFFSET_MASK) * 8),
                        (place & MORE_FRAGMENTS) != 0);
    }
    return packet_decode_payload(found, protocol);
}

static packet_kind ipv6(packet *found)
{
    enum { HEADER_SIZE = 40 };
    cursor header = cursor_split(&found->in, HEADER_SIZE);
    if (header.failed) {
        return skip_short(found);
    }
    cursor_skip(&header, 4); /* version, traffic class and flow label */
    size_t length = cursor_u16(&header);
    uint8_t protocol = cursor_u8(&header);
    cursor_skip(&header, 1); /* hop limit */
    found->source = cursor_here(&header);
    found->destination = found->source + IPV6_SIZE;
    found->address_size = IPV6_SIZE;
    found->packet_id = 0;
    if (length != 0) { /* as above, and in a jumbogram */
        limit_to(found, length);
    }
    return packet_decode_payload(found, protocol);
}

packet_kind layer_ip(packet *found)
{
    if (found->network == NULL) {
        found->network = cursor_here(&found->in);
    }
    switch (cursor_peek(&found->in) >> 4) {
    case 4:
        return ipv4(found);
    case 6:
        return ipv6(found);
    default:
        return cursor_left(&found->in) == 0 ? skip_short(found)
                                            : skip(found, SKIPPED_BROKEN_HEADER);
    }
}
