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

/* A stream's PDU may hold several messages, each after its length. Wireshark exports one that it
 * must reassemble twice: its start, and later all of it. */
packet_kind layer_exported_message(packet *found)
{
    cursor rest = cursor_within(found->in.bytes, found->subframes);
    size_t length = cursor_u16(&rest);
    found->subframes = (uridoa_range){0};
    if (rest.failed || length > cursor_left(&rest) + found->missing) {
        return skip(found, SKIPPED_EXPORTED_PART);
    }
    found->in = rest;
    if (cursor_skip(&rest, length)) {
        found->subframes = range_between(rest.at, rest.end);
    }
    limit_to(found, length);
    return PACKET_DATAGRAM;
}

/* The layer 4 export names a table of ports, and the others a dissector. */
static counter why_unread(const packet *found, cursor dissector)
{
    if (is_named(dissector, "udp.port") || is_named(dissector, "tcp.port")) {
        if (packet_uses_dns_port(found)) {
            return COUNTER_COUNT;
        }
        return packet_uses_port(found, PORT_ENCRYPTED_DNS) ? SKIPPED_ENCRYPTED : SKIPPED_OTHER_PORT;
    }
    if (is_named(dissector, "dns") || is_named(dissector, "mdns")) {
        return COUNTER_COUNT;
    }
    bool is_http = cursor_left(&dissector) >= 4 && memcmp(cursor_here(&dissector), "http", 4) == 0;
    return is_http ? SKIPPED_EXPORTED_HTTP : SKIPPED_EXPORTED_OTHER;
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
    found->asked_at = 0;
    for (uint16_t tag = PDU_DISSECTOR; tag != PDU_END;) {
        tag = cursor_u16(in);
        cursor value = cursor_split(in, cursor_u16(in));
        if (tag == PDU_DISSECTOR || tag == PDU_DISSECTOR_TABLE) {
            dissector = value;
        } else if (tag == PDU_IPV4_SOURCE || tag == PDU_IPV6_SOURCE) {
            take_address(found, &found->source, value);
        } else if (tag == PDU_IPV4_DESTINATION || tag == PDU_IPV6_DESTINATION) {
            take_address(found, &found->destination, value);
        } else if (tag == PDU_ASKED_AT) {
            found->asked_at = (uint64_t)cursor_u32(&value) << 32;
            found->asked_at |= cursor_u32(&value);
        } else if (tag == PDU_LOG_KINDS) {
            found->log_kinds = (uint8_t)cursor_u32(&value);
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
    counter reason = why_unread(found, dissector);
    if (reason != COUNTER_COUNT) {
        return skip(found, reason);
    }
    transport carrier = is_named(dissector, "udp.port") ? datagram_transport(found) : TRANSPORT_UDP;
    carrier = is_named(dissector, "mdns") ? TRANSPORT_MDNS : carrier;
    found->source_kind = SOURCE_LOG;
    found->stated_transport = (uint8_t)(tcp ? TRANSPORT_TCP : carrier);
    if (!tcp) {
        return PACKET_DATAGRAM;
    }
    found->subframes = range_between(in->at, in->end);
    return layer_exported_message(found);
}
