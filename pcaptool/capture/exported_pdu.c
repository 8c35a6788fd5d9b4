#include "capture/exported_pdu.h"

enum { OPTIONS_SIZE_MOST = 116 };

static void put_bytes(batch *frames, const void *bytes, size_t size)
{
    if (size > 0) {
        memcpy(frames->bytes + frames->size, bytes, size);
        frames->size += size;
    }
}

static void put_u16(batch *frames, size_t number)
{
    put_bytes(frames, (const uint8_t[]){(uint8_t)(number >> 8), (uint8_t)number}, 2);
}

static void put_option(batch *frames, uint16_t tag, const void *value, size_t size)
{
    put_u16(frames, tag);
    put_u16(frames, size);
    put_bytes(frames, value, size);
}

static void put_number_option(batch *frames, uint16_t tag, uint32_t number)
{
    number = GUINT32_TO_BE(number);
    put_option(frames, tag, &number, sizeof number);
}

void exported_pdu_add(batch *frames, stamp when, const flow_tuple *tuple, cursor message,
                      uint64_t asked_at)
{
    size_t start = frames->size;
    batch_reserve(frames,
                  MAX(start + OPTIONS_SIZE_MOST + cursor_left(&message), 2 * (size_t)BATCH_SIZE));
    put_option(frames, PDU_DISSECTOR, tuple->transport == TRANSPORT_MDNS ? "mdns" : "dns", 4);
    bool ipv4 = address_is_ipv4(&tuple->source) && address_is_ipv4(&tuple->destination);
    size_t size = ipv4 ? IPV4_SIZE : IPV6_SIZE;
    put_option(frames, ipv4 ? PDU_IPV4_SOURCE : PDU_IPV6_SOURCE,
               tuple->source.bytes + IPV6_SIZE - size, size);
    put_option(frames, ipv4 ? PDU_IPV4_DESTINATION : PDU_IPV6_DESTINATION,
               tuple->destination.bytes + IPV6_SIZE - size, size);
    put_number_option(frames, PDU_PORT_TYPE,
                      tuple->transport == TRANSPORT_TCP ? PDU_PORT_TCP : PDU_PORT_UDP);
    put_number_option(frames, PDU_SOURCE_PORT, tuple->source_port);
    put_number_option(frames, PDU_DESTINATION_PORT, tuple->destination_port);
    if (asked_at != 0) {
        put_option(frames, PDU_ASKED_AT, &(uint64_t){GUINT64_TO_BE(asked_at)}, sizeof asked_at);
    }
    if (tuple->log_kinds != 0) {
        put_number_option(frames, PDU_LOG_KINDS, tuple->log_kinds);
    }
    put_option(frames, PDU_END, NULL, 0);
    if (tuple->transport == TRANSPORT_TCP) {
        put_u16(frames, cursor_left(&message));
    }
    put_bytes(frames, cursor_here(&message), cursor_left(&message));
    uint32_t framed = (uint32_t)(frames->size - start);
    batch_add(frames, (frame){when, (uint32_t)start, framed, framed, LINKTYPE_EXPORTED_PDU});
}
