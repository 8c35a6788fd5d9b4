/* Ethernet, and what stands between it and IP. */
#include "packet/layer.h"

enum {
    ETHERTYPE_LENGTH_MAX = 1500, /* of IEEE 802.3, which has a length in place of the type */
    ETHERTYPE_IPV4 = 0x0800,
    ETHERTYPE_ARP = 0x0806,
    ETHERTYPE_VLAN = 0x8100,
    ETHERTYPE_IPV6 = 0x86dd,
    ETHERTYPE_PPP = 0x880b,
    ETHERTYPE_MPLS = 0x8847,
    ETHERTYPE_MPLS_MULTICAST = 0x8848,
    ETHERTYPE_PPPOE_SESSION = 0x8864,
    ETHERTYPE_JUMBO_LLC = 0x8870,
    ETHERTYPE_SERVICE_VLAN = 0x88a8,
    ETHERTYPE_MACSEC = 0x88e5,
    ETHERTYPE_BACKBONE = 0x88e7,
    ETHERTYPE_FABRICPATH = 0x8903,
    ETHERTYPE_CISCO_METADATA = 0x8909,
    ETHERTYPE_VN_TAG = 0x8926,
    ETHERTYPE_E_TAG = 0x893f,
    ETHERTYPE_CISCO_TIMESTAMP = 0x8988,
    ETHERTYPE_OLD_QINQ = 0x9100,
    ETHERTYPE_OLD_QINQ_2 = 0x9200,
    ETHERTYPE_OLD_QINQ_3 = 0x9300,
};

/* The size of the tag that stands before the next EtherType; 0 if this is no tag. */
static size_t tag_size(uint16_t ethertype, cursor tag)
{
    switch (ethertype) {
    case ETHERTYPE_VLAN:
    case ETHERTYPE_SERVICE_VLAN:
    case ETHERTYPE_OLD_QINQ:
    case ETHERTYPE_OLD_QINQ_2:
    case ETHERTYPE_OLD_QINQ_3:
        return 2;
    case ETHERTYPE_VN_TAG:
        return 4;
    case ETHERTYPE_E_TAG:
    case ETHERTYPE_CISCO_TIMESTAMP:
        return 6;
    case ETHERTYPE_CISCO_METADATA: /* a version, and a count of words */
        return 2 + 4 * (size_t)(cursor_u16(&tag) & UINT8_MAX);
    default:
        return 0;
    }
}

static packet_kind skip_ethertype(packet *found, uint16_t ethertype)
{
    /* What any network has, and what never carries IP: wake-on-LAN, MOP, RARP, flow control, LACP,
     * PPPoE discovery, EAPOL, Profinet, Realtek, LLDP, HomePlug, PTP, CFM, FCoE and loop tests. */
    static const uint16_t harmless[] = {0x0842, 0x6002, 0x8035, 0x8808, 0x8809,       0x8863,
                                        0x888e, 0x8892, 0x8899, 0x88cc, 0x88e1,       0x88f7,
                                        0x8902, 0x8906, 0x8914, 0x9000, ETHERTYPE_ARP};
    skip(found, SKIPPED_NOT_IP);
    found->protocol = ethertype == ETHERTYPE_ARP ? PROTOCOL_ARP : 0;
    found->skipped.unknown_ethertype = ethertype;
    for (size_t row = 0; row < G_N_ELEMENTS(harmless); row++) {
        if (harmless[row] == ethertype) {
            found->skipped.unknown_ethertype = 0;
        }
    }
    return PACKET_SKIPPED;
}

packet_kind layer_ethertype(packet *found, uint16_t ethertype)
{
    enum { BACKBONE_TAG_SIZE = 4, FABRICPATH_TAG_SIZE = 2 };
    if (ethertype == ETHERTYPE_IPV4 || ethertype == ETHERTYPE_IPV6) {
        return then(found, layer_ip);
    }
    for (size_t size; (size = tag_size(ethertype, found->in)) > 0;) {
        cursor_skip(&found->in, size);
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
    case ETHERTYPE_FABRICPATH:
        cursor_skip(&found->in,
                    ethertype == ETHERTYPE_BACKBONE ? BACKBONE_TAG_SIZE : FABRICPATH_TAG_SIZE);
        return tunnel_into(found, layer_ethernet);
    case ETHERTYPE_MACSEC:
        return skip(found, SKIPPED_ENCRYPTED_LINK);
    default:
        if (ethertype <= ETHERTYPE_LENGTH_MAX || ethertype == ETHERTYPE_JUMBO_LLC) {
            /* SNAP leads back here, so it is counted like a tunnel. */
            return tunnel_into(found, layer_llc);
        }
        return skip_ethertype(found, ethertype);
    }
}

packet_kind layer_ethernet(packet *found)
{
    enum { ADDRESS_SIZE = 6 };
    if (cursor_skip(&found->in, 2 * (size_t)ADDRESS_SIZE)) {
        found->link_source = cursor_here(&found->in) - ADDRESS_SIZE;
    }
    return layer_ethertype(found, cursor_u16(&found->in));
}

packet_kind layer_llc(packet *found)
{
    enum { SAPS_SNAP = 0xaaaa, SAPS_IP = 0x0606, CONTROL_SIZE = 1 };
    uint16_t saps = cursor_u16(&found->in);
    if (!cursor_skip(&found->in, CONTROL_SIZE)) {
        return skip_short(found);
    }
    if (saps == SAPS_SNAP) {
        /* Under a vendor's code, such as that of CDP, a number that we do not know is no EtherType.
         */
        bool vendors = cursor_u16(&found->in) != 0;
        vendors |= cursor_u8(&found->in) != 0;
        packet_kind kind = layer_ethertype(found, cursor_u16(&found->in));
        if (vendors && kind == PACKET_SKIPPED) {
            found->skipped.unknown_ethertype = 0;
        }
        return kind;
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
