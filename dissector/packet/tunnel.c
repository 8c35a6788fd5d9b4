/* Tunnels that have a header of their own. The caller has counted the depth. */
#include "packet/layer.h"

#include <glib.h>

/* What GRE and Geneve call their payloads, beside the types that Ethernet has. */
enum { PAYLOAD_ETHERNET = 0x6558, PAYLOAD_ERSPAN = 0x88be, PAYLOAD_ERSPAN_3 = 0x22eb };

static packet_kind typed_payload(packet *found, uint16_t type)
{
    return type == PAYLOAD_ETHERNET ? then(found, layer_ethernet) : layer_ethertype(found, type);
}

static packet_kind erspan_3(packet *found)
{
    enum {
        BEFORE_FLAGS = 10,
        FRAME_TYPE_MASK = 0x7c00,
        FRAME_IS_IP = 0x0800,
        HAS_SUBHEADER = 1,
        SUBHEADER_SIZE = 8
    };
    cursor_skip(&found->in, BEFORE_FLAGS);
    uint16_t flags = cursor_u16(&found->in);
    cursor_skip(&found->in, (flags & HAS_SUBHEADER) != 0 ? SUBHEADER_SIZE : 0);
    return then(found, (flags & FRAME_TYPE_MASK) == FRAME_IS_IP ? layer_ip : layer_ethernet);
}

/* RFC 2784 and 2890; version 1 is that of PPTP (RFC 2637). */
packet_kind layer_gre(packet *found)
{
    enum {
        CHECKSUM = 0x8000,
        KEY = 0x2000,
        SEQUENCE = 0x1000,
        ACKNOWLEDGEMENT = 0x0080,
        VERSION_1 = 1,
        ERSPAN_2_SIZE = 8
    };
    cursor *in = &found->in;
    unsigned flags = cursor_u16(in);
    uint16_t type = cursor_u16(in);
    bool pptp = (flags & VERSION_1) != 0;
    unsigned words = flags & (unsigned)(CHECKSUM | KEY | SEQUENCE | (pptp ? ACKNOWLEDGEMENT : 0));
    if (!cursor_skip(in, 4 * (size_t)__builtin_popcount(words))) {
        return skip_short(found);
    }
    if (pptp && (flags & SEQUENCE) == 0) { /* an acknowledgement alone */
        return skip(found, SKIPPED_NOT_IP);
    }
    if (type == PAYLOAD_ERSPAN) { /* type I has neither a sequence number nor a header */
        cursor_skip(in, (flags & SEQUENCE) != 0 ? ERSPAN_2_SIZE : 0);
        return then(found, layer_ethernet);
    }
    return type == PAYLOAD_ERSPAN_3 ? erspan_3(found) : typed_payload(found, type);
}

/* RFC 3378. */
packet_kind layer_etherip(packet *found)
{
    enum { HEADER_SIZE = 2 };
    cursor_skip(&found->in, HEADER_SIZE);
    return then(found, layer_ethernet);
}

/* RFC 7348, and the generic protocol extension. */
static packet_kind vxlan(packet *found)
{
    enum {
        HAS_PROTOCOL = 0x04,
        PROTOCOL_IPV4 = 1,
        PROTOCOL_IPV6 = 2,
        RESERVED_SIZE = 2,
        NETWORK_ID_SIZE = 4
    };
    uint8_t flags = cursor_u8(&found->in);
    cursor_skip(&found->in, RESERVED_SIZE);
    uint8_t protocol = cursor_u8(&found->in);
    cursor_skip(&found->in, NETWORK_ID_SIZE);
    bool bare =
        (flags & HAS_PROTOCOL) != 0 && (protocol == PROTOCOL_IPV4 || protocol == PROTOCOL_IPV6);
    return then(found, bare ? layer_ip : layer_ethernet);
}

/* RFC 8926. */
static packet_kind geneve(packet *found)
{
    enum { OPTION_WORDS_MASK = 0x3f, NETWORK_ID_SIZE = 4 };
    size_t option_words = cursor_u8(&found->in) & OPTION_WORDS_MASK;
    cursor_skip(&found->in, 1); /* flags */
    uint16_t type = cursor_u16(&found->in);
    cursor_skip(&found->in, NETWORK_ID_SIZE + 4 * option_words);
    return typed_payload(found, type);
}

/* 3GPP TS 29.281. */
static packet_kind gtp_u(packet *found)
{
    enum {
        VERSION_SHIFT = 5,
        HAS_OPTIONS = 0x07,
        HAS_EXTENSIONS = 0x04,
        USER_DATA = 0xff,
        LENGTH_AND_TUNNEL_ID = 6,
        SEQUENCE_AND_NUMBER = 3
    };
    cursor *in = &found->in;
    uint8_t flags = cursor_u8(in);
    if (cursor_u8(in) != USER_DATA || flags >> VERSION_SHIFT != 1) {
        return skip(found, SKIPPED_OTHER_PORT);
    }
    cursor_skip(in, LENGTH_AND_TUNNEL_ID);
    if ((flags & HAS_OPTIONS) != 0) {
        cursor_skip(in, SEQUENCE_AND_NUMBER);
        while (cursor_u8(in) != 0 && (flags & HAS_EXTENSIONS) != 0) {
            size_t words = cursor_u8(in);
            if (words == 0) {
                return skip_short(found);
            }
            cursor_skip(in, 4 * words - 2);
        }
    }
    return then(found, layer_ip);
}

/* The TaZmen Sniffer Protocol, by which MikroTik's routers mirror. */
static packet_kind tzsp(packet *found)
{
    enum {
        VERSION = 1,
        LAST_PACKET_TYPE = 1,
        ETHERNET = 1,
        WIRELESS = 18,
        TAG_PADDING = 0,
        TAG_END = 1
    };
    cursor *in = &found->in;
    uint8_t version = cursor_u8(in);
    uint8_t type = cursor_u8(in);
    uint16_t link = cursor_u16(in);
    if (version != VERSION || type > LAST_PACKET_TYPE || (link != ETHERNET && link != WIRELESS)) {
        return skip(found, SKIPPED_OTHER_PORT);
    }
    for (uint8_t tag = cursor_u8(in); tag != TAG_END && !in->failed; tag = cursor_u8(in)) {
        cursor_skip(in, tag != TAG_PADDING ? cursor_u8(in) : 0);
    }
    return then(found, link == ETHERNET ? layer_ethernet : layer_wireless);
}

static const struct {
    uint16_t port;
    layer *decode;
} tunnels[] = {
    {2152, gtp_u},  {4754, layer_gre},  {4789, vxlan}, {4790, vxlan},
    {6081, geneve}, {6635, layer_mpls}, {8472, vxlan}, /* Linux's default, from before the standard
                                                        */
    {37008, tzsp},
};

layer *tunnel_on_port(uint16_t port)
{
    for (size_t row = 0; row < G_N_ELEMENTS(tunnels); row++) {
        if (tunnels[row].port == port) {
            return tunnels[row].decode;
        }
    }
    return NULL;
}

/* Sites and container networks choose ports of their own for these two. */
layer *tunnel_by_header(cursor payload)
{
    enum { VXLAN_FLAGS_MASK = 0x7b, VXLAN_HAS_ID = 0x08, GENEVE_VERSION_MASK = 0xc0 };
    enum { PAYLOAD_IPV4 = 0x0800, PAYLOAD_IPV6 = 0x86dd };
    uint8_t first = cursor_u8(&payload);
    cursor_skip(&payload, 1);
    uint16_t type = cursor_u16(&payload);
    if ((first & GENEVE_VERSION_MASK) == 0 &&
        (type == PAYLOAD_ETHERNET || type == PAYLOAD_IPV4 || type == PAYLOAD_IPV6)) {
        return geneve;
    }
    return (first & VXLAN_FLAGS_MASK) == VXLAN_HAS_ID ? vxlan : NULL;
}
