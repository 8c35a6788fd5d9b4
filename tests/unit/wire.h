/* Builds packets and DNS messages. */
#ifndef UNIT_WIRE_H
#define UNIT_WIRE_H

#include "base/address.h"
#include "base/bytes.h"
#include "packet/packet.h"
#include "support.h"

static inline void append_name(GByteArray *bytes, const char *text)
{
    uridoa_name name = name_of(text);
    g_byte_array_append(bytes, name.wire, name.length);
}

static inline void append_address(GByteArray *bytes, const address *host)
{
    size_t size = address_is_ipv4(host) ? IPV4_SIZE : IPV6_SIZE;
    g_byte_array_append(bytes, host->bytes + IPV6_SIZE - size, size);
}

static inline address address_of(const char *text)
{
    address host;
    g_assert_true(address_parse(&host, text));
    return host;
}

static inline GByteArray *message_new(uint16_t id, uint16_t flags, const char *name, uint16_t type)
{
    GByteArray *message = g_byte_array_new();
    append_u32(message, (uint32_t)id << 16 | flags);
    append_u32(message, 1 << 16);
    append_u32(message, 0);
    append_name(message, name);
    append_u32(message, (uint32_t)type << 16 | URIDOA_CLASS_IN);
    return message;
}

/* The sections must be filled in their order. */
static inline void message_add(GByteArray *message, uridoa_section section, const char *owner,
                               uint16_t type, uint32_t ttl, const uint8_t *rdata, size_t size)
{
    message->data[5 + 2 * section]++;
    append_name(message, owner);
    append_u32(message, (uint32_t)type << 16 | URIDOA_CLASS_IN);
    append_u32(message, ttl);
    append_u16(message, size);
    g_byte_array_append(message, rdata, size);
}

/* `fragment` is IPv4's field of flags and offset. */
static inline GByteArray *ip_new(const flow_tuple *tuple, uint8_t protocol, const uint8_t *data,
                                 size_t size, uint16_t fragment)
{
    GByteArray *bytes = g_byte_array_new();
    if (address_is_ipv4(&tuple->source)) {
        append_u32(bytes, 0x45000000 | (uint32_t)(20 + size));
        append_u32(bytes, (uint32_t)tuple->destination_port << 16 | fragment);
        append_u32(bytes, 64U << 24 | (uint32_t)protocol << 16);
    } else {
        append_u32(bytes, 0x60000000);
        append_u32(bytes, (uint32_t)size << 16 | (uint32_t)protocol << 8 | 64);
    }
    append_address(bytes, &tuple->source);
    append_address(bytes, &tuple->destination);
    return g_byte_array_append(bytes, data, size);
}

/* With its UDP header, but none of IP. */
static inline GByteArray *datagram_new(const flow_tuple *tuple, const uint8_t *data, size_t size)
{
    GByteArray *bytes = g_byte_array_new();
    append_u32(bytes, (uint32_t)tuple->source_port << 16 | tuple->destination_port);
    append_u32(bytes, (uint32_t)(8 + size) << 16);
    return g_byte_array_append(bytes, data, size);
}

static inline GByteArray *udp_new(const flow_tuple *tuple, const uint8_t *data, size_t size)
{
    g_autoptr(GByteArray) datagram = datagram_new(tuple, data, size);
    return ip_new(tuple, PROTOCOL_UDP, datagram->data, datagram->len, 0);
}

#endif
