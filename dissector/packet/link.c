/* The link types of capture files (draft-ietf-opsawg-pcaplinktype). */
#include "packet/exported_pdu.h"
#include "packet/layer.h"

#include <glib.h>

/* A header whose length stands in it, in the byte order of the machine that wrote it. Such
 * lengths and types are small, so the order that gives the smaller number is the right one. */
static uint32_t host_u32(cursor *in)
{
    uint32_t value = cursor_u32(in);
    return MIN(value, __builtin_bswap32(value));
}

/* Some drivers put an EtherType in place of the family, in either half and either byte order. */
static bool is_ip_ethertype(uint16_t half)
{
    enum { IPV4 = 0x0800, IPV6 = 0x86dd };
    uint16_t swapped = __builtin_bswap16(half);
    return half == IPV4 || half == IPV6 || swapped == IPV4 || swapped == IPV6;
}

static packet_kind bsd_loopback(packet *found)
{
    enum {
        INET = 2,
        INET6_LINUX = 10,
        INET6_WINDOWS = 23,
        INET6_OPENBSD = 24,
        INET6_FREEBSD = 28,
        INET6_DARWIN = 30
    };
    uint32_t family = host_u32(&found->in);
    switch (family) {
    case INET:
    case INET6_LINUX:
    case INET6_WINDOWS:
    case INET6_OPENBSD:
    case INET6_FREEBSD:
    case INET6_DARWIN:
        return layer_ip(found);
    default:
        if (is_ip_ethertype((uint16_t)family) || is_ip_ethertype((uint16_t)(family >> 16))) {
            return layer_ip(found);
        }
        return found->in.failed ? skip_short(found) : skip(found, SKIPPED_NOT_IP);
    }
}

static packet_kind fddi(packet *found)
{
    enum { CONTROL_AND_ADDRESSES = 13 };
    cursor_skip(&found->in, CONTROL_AND_ADDRESSES);
    return then(found, layer_llc);
}

static packet_kind cisco_hdlc(packet *found)
{
    enum { ADDRESS_AND_CONTROL = 2 };
    cursor_skip(&found->in, ADDRESS_AND_CONTROL);
    return layer_ethertype(found, cursor_u16(&found->in));
}

/* PPP in HDLC-like framing, under which Cisco's own framing is filed too. */
static packet_kind serial(packet *found)
{
    enum { CISCO_UNICAST = 0x0f, CISCO_MULTICAST = 0x8f };
    uint8_t station = cursor_peek(&found->in);
    return station == CISCO_UNICAST || station == CISCO_MULTICAST ? cisco_hdlc(found)
                                                                  : layer_ppp(found);
}

static packet_kind ppp_with_direction(packet *found)
{
    cursor_skip(&found->in, 1);
    return then(found, layer_ppp);
}

/* Linux numbers a few payloads below the range of Ethernet types. */
static packet_kind cooked_payload(packet *found, uint16_t protocol)
{
    enum { ETHERNET = 3, LLC = 4, FIRST_ETHERTYPE = 0x600 };
    if (protocol == ETHERNET) {
        return then(found, layer_ethernet);
    }
    if (protocol < FIRST_ETHERTYPE && protocol != LLC && !found->in.failed) {
        return skip(found, SKIPPED_NOT_IP);
    }
    return layer_ethertype(found, protocol);
}

static void take_sender(packet *found, unsigned packet_type, size_t address_size)
{
    enum { OUTGOING = 4, ADDRESS_ROOM = 8, ETHERNET_SIZE = 6 };
    const uint8_t *sender = cursor_here(&found->in);
    found->direction = packet_type == OUTGOING ? DIRECTION_OUT : DIRECTION_IN;
    if (cursor_skip(&found->in, ADDRESS_ROOM) && address_size == ETHERNET_SIZE) {
        found->link_source = sender;
    }
}

static packet_kind linux_cooked(packet *found)
{
    uint16_t packet_type = cursor_u16(&found->in);
    cursor_u16(&found->in); /* the kind of hardware */
    take_sender(found, packet_type, cursor_u16(&found->in));
    return cooked_payload(found, cursor_u16(&found->in));
}

static packet_kind linux_cooked_2(packet *found)
{
    enum { INTERFACE_AND_HARDWARE = 8 };
    uint16_t protocol = cursor_u16(&found->in);
    cursor_skip(&found->in, INTERFACE_AND_HARDWARE);
    uint8_t packet_type = cursor_u8(&found->in);
    take_sender(found, packet_type, cursor_u8(&found->in));
    return cooked_payload(found, protocol);
}

static packet_kind nflog(packet *found)
{
    enum { HEADER_SIZE = 4, ATTRIBUTE_HEADER_SIZE = 4, PAYLOAD = 9, TYPE_MASK = 0x3fff };
    cursor *in = &found->in;
    cursor_skip(in, HEADER_SIZE);
    while (cursor_left(in) > 0) {
        uint16_t length = cursor_u16(in);
        uint16_t type = cursor_u16(in);
        if ((type & TYPE_MASK) > UINT8_MAX) { /* written by a little-endian machine */
            length = __builtin_bswap16(length);
            type = __builtin_bswap16(type);
        }
        if (length < ATTRIBUTE_HEADER_SIZE) {
            return skip_short(found);
        }
        if (type == PAYLOAD) {
            limit_to(found, length - (size_t)ATTRIBUTE_HEADER_SIZE);
            return layer_ip(found);
        }
        cursor_skip(in, ((size_t)length - 1) / 4 * 4);
    }
    return in->failed ? skip_short(found) : skip(found, SKIPPED_NOT_IP);
}

static packet_kind pflog(packet *found)
{
    cursor_skip(&found->in, (size_t)(cursor_peek(&found->in) + 3) / 4 * 4);
    return then(found, layer_ip);
}

static packet_kind pktap(packet *found)
{
    enum { FIXED_SIZE = 12, RECORD_IS_PACKET = 1 };
    cursor header = found->in;
    uint32_t length = host_u32(&header);
    uint32_t record_type = host_u32(&header);
    uint32_t link_type = host_u32(&header);
    if (length < FIXED_SIZE || !cursor_skip(&found->in, length)) {
        return skip_short(found);
    }
    if (record_type != RECORD_IS_PACKET) {
        return skip(found, SKIPPED_NOT_IP);
    }
    return descend(found) ? layer_link(found, link_type) : skip(found, DROPPED_TUNNELS);
}

static layer *const links[] = {
    [0] = bsd_loopback,
    [1] = layer_ethernet,
    [9] = serial,
    [10] = fddi,
    [12] = layer_ip, /* raw, as most systems number it for themselves */
    [14] = layer_ip, /* raw, as OpenBSD does */
    [50] = serial,
    [51] = layer_pppoe,
    [101] = layer_ip,
    [104] = cisco_hdlc,
    [105] = layer_wireless,
    [108] = bsd_loopback,
    [113] = linux_cooked,
    [117] = pflog,
    [127] = layer_radio_header,
    [149] = pktap, /* USER2, which macOS writes for it */
    [192] = layer_ppi,
    [204] = ppp_with_direction,
    [219] = layer_mpls,
    [228] = layer_ip,
    [229] = layer_ip,
    [239] = nflog,
    [LINKTYPE_EXPORTED_PDU] = layer_exported_pdu,
    [258] = pktap,
    [276] = linux_cooked_2,
};

static packet_kind text_message(packet *found)
{
    static const address none;
    found->source = found->destination = none.bytes;
    found->address_size = IPV6_SIZE;
    found->source_port = found->destination_port = 0;
    found->source_kind = SOURCE_TEXT;
    found->stated_transport = cursor_u8(&found->in);
    found->text_marks = cursor_u16(&found->in);
    return PACKET_DATAGRAM;
}

packet_kind layer_link(packet *found, uint32_t link_type)
{
    if (link_type >= G_N_ELEMENTS(links) || links[link_type] == NULL) {
        return skip(found, SKIPPED_UNKNOWN_LINK);
    }
    return links[link_type](found);
}

packet_kind packet_decode(packet *found, const frame *captured, const uint8_t *bytes,
                          const port_set *dns_ports)
{
    found->in = cursor_over(bytes + captured->offset, captured->captured);
    found->missing = MAX(captured->length, captured->captured) - captured->captured;
    found->dns_ports = dns_ports;
    found->network = found->link_source = NULL;
    found->protocol = found->direction = 0;
    found->source_kind = SOURCE_PACKET;
    found->packet_id = found->log_kinds = 0;
    found->subframes = (uridoa_range){0};
    found->depth = 0;
    return captured->link_type == LINK_TEXT ? text_message(found)
                                            : layer_link(found, captured->link_type);
}

packet_kind packet_decode_next(packet *found)
{
    return found->source_kind == SOURCE_LOG ? layer_exported_message(found) : layer_subframe(found);
}
