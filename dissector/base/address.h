/* IP addresses, and the way that a message took between two of them. */
#ifndef BASE_ADDRESS_H
#define BASE_ADDRESS_H

#include <glib.h>
#include <stdbool.h>
#include <stdint.h>
#include <string.h>

enum { IPV4_SIZE = 4, IPV6_SIZE = 16, ADDRESS_TEXT_SIZE = 46 };

/* IPv4 is held in its mapped form, ::ffff:a.b.c.d. */
typedef struct {
    uint8_t bytes[IPV6_SIZE];
} address;

typedef enum {
    TRANSPORT_UDP,
    TRANSPORT_TCP,
    TRANSPORT_MDNS,
    TRANSPORT_LLMNR,
    TRANSPORT_COUNT,
} transport;

extern const char *const transport_names[TRANSPORT_COUNT];

/* What carried a message here. A log may leave any address out, and a text has none. */
typedef enum { SOURCE_PACKET, SOURCE_LOG, SOURCE_TEXT } source_kind;

typedef struct {
    address source;
    address destination;
    uint16_t source_port;
    uint16_t destination_port;
    transport transport;
    source_kind source_kind;
    uint16_t packet_id; /* of IPv4, which a copy of the packet shares; else 0 */
    uint8_t log_kinds;  /* of dnstap: a bit for each kind of entry that the response may have */
} flow_tuple;

/* The bit in `log_kinds` which says that the log has had such a response before. */
enum { LOG_HAS_RESPONSES = 1 };

static inline address address_from(const uint8_t *bytes, size_t size)
{
    address result = {{[10] = 0xff, [11] = 0xff}};
    if (size == IPV4_SIZE) {
        memcpy(result.bytes + IPV6_SIZE - IPV4_SIZE, bytes, IPV4_SIZE);
    } else {
        memcpy(result.bytes, bytes, IPV6_SIZE);
    }
    return result;
}

static inline bool address_is_ipv4(const address *host)
{
    static const uint8_t mapped[IPV6_SIZE - IPV4_SIZE] = {[10] = 0xff, [11] = 0xff};
    return memcmp(host->bytes, mapped, sizeof mapped) == 0;
}

static inline bool address_equal(const address *left, const address *right)
{
    return memcmp(left, right, sizeof *left) == 0;
}

static inline bool address_is_loopback(const address *host)
{
    static const address ipv6 = {{[IPV6_SIZE - 1] = 1}};
    return (host->bytes[IPV6_SIZE - IPV4_SIZE] == 127 && address_is_ipv4(host)) ||
           address_equal(host, &ipv6);
}

static inline bool address_is_multicast(const address *host)
{
    enum { IPV4_GROUPS = 0xe, IPV6_GROUPS = 0xff };
    return address_is_ipv4(host) ? host->bytes[IPV6_SIZE - IPV4_SIZE] >> 4 == IPV4_GROUPS
                                 : host->bytes[0] == IPV6_GROUPS;
}

/* True for ::, which also stands for no address at all, and for 0.0.0.0. */
static inline bool address_is_unspecified(const address *host)
{
    return address_equal(host, &(address){{0}}) ||
           address_equal(host, &(address){{[10] = 0xff, 0xff}});
}

/* Where a packet for this address goes. The system sends one for no address to the loopback. */
static inline address address_destination(const address *host)
{
    if (!address_is_unspecified(host)) {
        return *host;
    }
    return address_is_ipv4(host) ? (address){{[10] = 0xff, 0xff, 127, 0, 0, 1}}
                                 : (address){{[15] = 1}};
}

static inline flow_tuple tuple_reversed(flow_tuple tuple)
{
    flow_tuple back = tuple;
    back.source = tuple.destination;
    back.destination = tuple.source;
    back.source_port = tuple.destination_port;
    back.destination_port = tuple.source_port;
    return back;
}

/* Returns `text`. */
const char *address_format(const address *host, char text[ADDRESS_TEXT_SIZE]);
/* The same without the final NUL. Returns where that would go. */
char *address_write(const address *host, char text[ADDRESS_TEXT_SIZE]);
bool address_parse(address *host, const char *text);

#endif
