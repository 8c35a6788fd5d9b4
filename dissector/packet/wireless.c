/* Unencrypted IEEE 802.11, and the headers that capture drivers put before it. */
#include "packet/layer.h"

#include <glib.h>

enum {
    TYPE_MASK = 0x0c,
    TYPE_DATA = 0x08,
    SUBTYPE_NO_DATA = 0x40,
    SUBTYPE_QOS = 0x80,
    FLAGS_FOUR_ADDRESSES = 0x03,
    FLAG_PROTECTED = 0x40,
    FLAG_HT_CONTROL = 0x80,
    QOS_AGGREGATE = 0x80,
    DURATION_ADDRESSES_SEQUENCE = 22,
    MAC_ADDRESS_SIZE = 6,
    HT_CONTROL_SIZE = 4,
    SNAP_SAP = 0xaa,
    SUBFRAME_HEADER_SIZE = 14,
};

packet_kind layer_subframe(packet *found)
{
    cursor rest = cursor_within(found->in.bytes, found->subframes);
    cursor_skip(&rest, 2 * (size_t)MAC_ADDRESS_SIZE);
    size_t length = cursor_u16(&rest);
    found->in = rest;
    found->depth = found->protocol = 0;
    limit_to(found, length);
    cursor_skip(&rest, length + -(length + SUBFRAME_HEADER_SIZE) % 4);
    /* What is shorter than a subframe is the frame check sequence. */
    found->subframes =
        cursor_range(&rest, cursor_left(&rest) > SUBFRAME_HEADER_SIZE ? cursor_left(&rest) : 0);
    return then(found, layer_llc);
}

packet_kind layer_wireless(packet *found)
{
    cursor *in = &found->in;
    size_t start = in->at;
    uint8_t type = cursor_u8(in);
    uint8_t flags = cursor_u8(in);
    if (!in->failed && ((type & TYPE_MASK) != TYPE_DATA || (type & SUBTYPE_NO_DATA) != 0)) {
        return skip(found, SKIPPED_NOT_IP);
    }
    if ((flags & FLAG_PROTECTED) != 0) {
        return skip(found, SKIPPED_ENCRYPTED_LINK);
    }
    cursor_skip(in, DURATION_ADDRESSES_SEQUENCE);
    if ((flags & FLAGS_FOUR_ADDRESSES) == FLAGS_FOUR_ADDRESSES) {
        cursor_skip(in, MAC_ADDRESS_SIZE);
    }
    bool aggregate = false;
    if ((type & SUBTYPE_QOS) != 0) {
        aggregate = (cursor_u16_le(in) & QOS_AGGREGATE) != 0;
        cursor_skip(in, (flags & FLAG_HT_CONTROL) != 0 ? HT_CONTROL_SIZE : 0);
    }
    if (aggregate && !in->failed) {
        found->subframes = range_between(in->at, in->end);
        return layer_subframe(found);
    }
    /* Some drivers pad the header to a multiple of four, and not all of them say so. */
    cursor padded = *in;
    cursor_skip(&padded, (start - in->at) % 4);
    if (cursor_u16(&padded) == (SNAP_SAP << 8 | SNAP_SAP)) {
        in->at = padded.at - 2;
    }
    return then(found, layer_llc);
}

/* Radiotap and PPI both have their length in their third and fourth bytes. */
static cursor split_radio_header(packet *found)
{
    enum { BEFORE_LENGTH = 2, SMALLEST = 8 };
    cursor ahead = found->in;
    cursor_skip(&ahead, BEFORE_LENGTH);
    size_t length = cursor_u16_le(&ahead);
    cursor_skip(&found->in, MAX(length, SMALLEST));
    return ahead;
}

packet_kind layer_radio_header(packet *found)
{
    split_radio_header(found);
    return then(found, layer_wireless);
}

packet_kind layer_ppi(packet *found)
{
    cursor after_length = split_radio_header(found);
    if (found->in.failed) {
        return skip_short(found);
    }
    return descend(found) ? layer_link(found, cursor_u32_le(&after_length))
                          : skip(found, DROPPED_TUNNELS);
}
