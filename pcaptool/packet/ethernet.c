/* Ethernet, and what stands between it and IP. */
#include "packet/layer.h"

enum {
    ETHERTYPE_LENGTH_MAX = 1500, /* of IEEE 802.3, which has a length in place of the type */
    ETHERTYPE_IPV4 = 0x0800,
    ETHERTYPE_VLAN = 0x8100,
    ETHERTYPE_IPV6 = 0x86dd,
    ETHERTYPE_PPP = 0x880b,
    ETHERTYPE_MPLS = 0x8847,
    ETHERTYPE_MPLS_MULTICAST = 0x8848,
    ETHERTYPE_PPPOE_SESSION = 0x8864,
    ETHERTYPE_JUMBO_LLC = 0x8870,
    ETHERTYPE_SERVICE_VLAN = 0x88a8,
    ETHERTYPE_BACKBONE = 0x88e7,
    ETHERTYPE_OLD_QINQ = 0x9100,
    ETHERTYPE_OLD_QINQ_2 = 0x9200,
    ETHERTYPE_OLD_QINQ_3 = 0x9300,
};

static bool is_vlan_tag(uint16_t ethertype)
{
    return ethertype == ETHERTYPE_VLAN || ethertype == ETHERTYPE_SERVICE_VLAN ||
           ethertype == ETHERTYPE_OLD_QINQ || ethertype == ETHERTYPE_OLD_QINQ_2 ||
           ethertype == ETHERTYPE_OLD_QINQ_3;
}

packet_kind layer_ethertype(packet *found, uint16_t ethertype)
{
    enum { TAG_CONTROL_SIZE = 2, BACKBONE_TAG_SIZE = 4 };
    while (is_vlan_tag(ethertype)) {
        cursor_skip(&found->in, TAG_CONTROL_SIZE);
        ethertype = cursor_u16(&found->in);
    }
    switch (ethertype) {
    case ETHERTYPE_IPV4:
    case ETHERTYPE_IPV6:
        return then(found, layer_ip);
    case ETHERTYPE_MPLS:
    case ETHERTYPE_MPLS_MULTICAST:
        return then(found, layer_mpls);
    case ETHERTYPE_PPP:
        return then(found, layer_ppp);
    case ETHERTYPE_PPPOE_SESSION:
        return then(found, layer_pppoe);
    case ETHERTYPE_BACKBONE:
        cursor_skip(&found->in, BACKBONE_TAG_SIZE);
        return tunnel_into(found, layer_ethernet);
    default:
        if (ethertype <= ETHERTYPE_LENGTH_MAX || ethertype == ETHERTYPE_JUMBO_LLC) {
            /* SNAP leads back here, so it is counted like a tunnel. */
            return tunnel_into(found, layer_llc);
        }
        return skip(found, SKIPPED_NOT_IP);
    }
}

packet_kind layer_ethernet(packet *found)
{
    enum { ADDRESSES_SIZE = 12 };
    cursor_skip(&found->in, ADDRESSES_SIZE);
    return layer_ethertype(found, cursor_u16(&found->in));
}

packet_kind layer_llc(packet *found)
{
    enum { SAPS_SNAP = 0xaaaa, SAPS_IP = 0x0606, CONTROL_SIZE = 1, ORGANISATION_SIZE = 3 };
    uint16_t saps = cursor_u16(&found->in);
    if (!cursor_skip(&found->in, CONTROL_SIZE)) {
        return skip_short(found);
    }
    if (saps == SAPS_SNAP) {
        cursor_skip(&found->in, ORGANISATION_SIZE);
        return layer_ethertype(found, cursor_u16(&found->in));
    }
    return saps == SAPS_IP ? layer_ip(found) : skip(found, SKIPPED_NOT_IP);
}

/* Nothing says what a label stack carries, so routers too go by the first four bits (RFC 4928). */
packet_kind layer_mpls(packet *found)
{
    enum { BOTTOM_OF_STACK = 0x100, CONTROL_WORD_SIZE = 4 };
    cursor *in = &found->in;
    while ((cursor_u32(in) & BOTTOM_OF_STACK) == 0 && !in->failed) {
    }
    int first_bits = cursor_peek(in) >> 4;
    if (first_bits == 4 || first_bits == 6) {
        return layer_ip(found);
    }
    if (cursor_peek(in) == 0) {
        cursor_skip(in, CONTROL_WORD_SIZE);
    }
    return tunnel_into(found, layer_ethernet);
}

packet_kind layer_ppp(packet *found)
{
    enum {
        ALL_STATIONS = 0xff,
        ADDRESS_AND_CONTROL = 2,
        IPV4 = 0x21,
        IPV6 = 0x57,
        MPLS = 0x281,
        MPLS_MULTICAST = 0x283
    };
    cursor *in = &found->in;
    if (cursor_peek(in) == ALL_STATIONS) {
        cursor_skip(in, ADDRESS_AND_CONTROL);
    }
    /* A protocol's last byte is odd, so one that begins odd has been compressed to one byte. */
    switch (cursor_peek(in) % 2 != 0 ? cursor_u8(in) : cursor_u16(in)) {
    case IPV4:
    case IPV6:
        return layer_ip(found);
    case MPLS:
    case MPLS_MULTICAST:
        return layer_mpls(found);
    default:
        return in->failed ? skip_short(found) : skip(found, SKIPPED_NOT_IP);
    }
}

packet_kind layer_pppoe(packet *found)
{
    enum { HEADER_SIZE = 6 };
    cursor_skip(&found->in, HEADER_SIZE);
    return then(found, layer_ppp);
}
