/* A DNS message without its packet, as Wireshark exports one and as we make of a log. */
#include "packet/exported_pdu.h"

#include "packet/layer.h"

static bool is_named(cursor value, const char *name)
{
    size_t length = strnlen((const char *)cursor_here(&value), cursor_left(&value));
    return length == strlen(name) && memcmp(cursor_here(&value), name, length) == 0;
}

/* Both addresses must be of one family, so one of another replaces the one before with none. */
static void take_address(packet *found, const uint8_t **end, cursor value)
{
    static const address none;
    size_t size = cursor_left(&value);
    if (size != IPV4_SIZE && size != IPV6_SIZE) {
        return;
    }
    if (size != found->address_size) {
        found->source = found->destination = none.bytes;
        found->address_size = (uint8_t)size;
    }
    *end = cursor_here(&value);
}

packet_kind layer_exported_pdu(packet *found)
{
    static const address none;
    cursor *in = &found->in;
    cursor dissector = cursor_split(in, 0);
    bool tcp = false;
    found->source = found->destination = none.bytes;
    found->address_size = IPV6_SIZE;
    found->source_port = found->destination_port = 0;
    for (uint16_t tag = PDU_DISSECTOR; tag != PDU_END;) {
        tag = cursor_u16(in);
        cursor value = cursor_split(in, cursor_u16(in));
        if (tag == PDU_DISSECTOR) {
            dissector = value;
        } else if (tag == PDU_IPV4_SOURCE || tag == PDU_IPV6_SOURCE) {
            take_address(found, &found->source, value);
        } else if (tag == PDU_IPV4_DESTINATION || tag == PDU_IPV6_DESTINATION) {
            take_address(found, &found->destination, value);
        } else if (tag == PDU_PORT_TYPE) {
            tcp = cursor_u32(&value) == PDU_PORT_TCP;
        } else if (tag == PDU_SOURCE_PORT || tag == PDU_DESTINATION_PORT) {
            *(tag == PDU_SOURCE_PORT ? &found->source_port : &found->destination_port) =
                (uint16_t)cursor_u32(&value);
        }
    }
    if (in->failed) {
        return skip_short(found);
    }
    bool mdns = is_named(dissector, "mdns");
    if (!mdns && !is_named(dissector, "dns")) {
        return skip(found, SKIPPED_OTHER_PROTOCOL);
    }
    size_t stated = tcp ? cursor_u16(in) : 0;
    if (tcp && stated != cursor_left(in) + found->missing) {
        return skip(found, SKIPPED_BROKEN_HEADER);
    }
    transport carrier = tcp ? TRANSPORT_TCP : TRANSPORT_UDP;
    found->source_kind = SOURCE_LOG;
    found->stated_transport = (uint8_t)(mdns ? TRANSPORT_MDNS : carrier);
    return PACKET_DATAGRAM;
}
