/* Takes a frame apart, down through links, IP and tunnels. It keeps no state between frames, so
 * any thread may do it. */
#ifndef PACKET_PACKET_H
#define PACKET_PACKET_H

#include "base/address.h"
#include "base/counter.h"
#include "cursor.h"
#include "packet/frame.h"

#include <uridoa/message.h>

enum {
    PORT_DNS = 53,
    PORT_ENCRYPTED_DNS = 853,
    PORT_MDNS = 5353,
    PORT_LLMNR = 5355,
    PORT_COUNT = 65536
};

typedef struct {
    uint8_t bits[PORT_COUNT / 8];
} port_set;

static inline void port_set_add(port_set *ports, uint16_t port)
{
    ports->bits[port / 8] |= (uint8_t)(1 << port % 8);
}

static inline bool port_set_has(const port_set *ports, uint16_t port)
{
    return (ports->bits[port / 8] >> port % 8 & 1) != 0;
}

/* Those that carry DNS unless the user adds more. */
void port_set_init(port_set *ports);

typedef enum {
    PACKET_SKIPPED,
    PACKET_DATAGRAM, /* UDP on a DNS port */
    PACKET_SEGMENT,  /* TCP on a DNS port */
    PACKET_FRAGMENT,
} packet_kind;

enum {
    PROTOCOL_ICMP = 1,
    PROTOCOL_TCP = 6,
    PROTOCOL_UDP = 17,
    PROTOCOL_ICMPV6 = 58,
    PROTOCOL_ARP = 255 /* a reserved number, since it has none */
};

/* Only Linux's cooked links tell. */
typedef enum { DIRECTION_UNKNOWN, DIRECTION_IN, DIRECTION_OUT } packet_direction;

enum { TCP_FIN = 0x01, TCP_SYN = 0x02, TCP_RST = 0x04, TCP_ACK = 0x10 };

/* A frame while it is taken apart, and what was found. It borrows the frame's bytes. */
typedef struct {
    cursor in;      /* what is left: in the end, the payload */
    size_t missing; /* bytes of that which were not captured */
    const port_set *dns_ports;
    const uint8_t *network; /* the outermost IP header, or NULL */
    const uint8_t *source;  /* the innermost addresses */
    const uint8_t *destination;
    const uint8_t *link_source; /* the sender's Ethernet address, or NULL */
    uridoa_range subframes;     /* still to be read, of an 802.11 aggregate or an exported PDU */
    uint8_t address_size;
    uint8_t depth;    /* of tunnels */
    uint8_t protocol; /* of what is left, if that is one of those above; else 0 */
    uint8_t direction;
    uint8_t source_kind;
    uint8_t stated_transport; /* of a message that came without its packet */
    uint8_t log_kinds;        /* these two as in a tuple */
    uint16_t packet_id;
    uint16_t source_port;
    uint16_t destination_port;
    struct {
        counter reason;
        uint16_t likely_dns_port; /* if the payload looks like DNS all the same; else 0 */
        uint16_t doh_port;        /* likewise for DNS over HTTP in the clear */
        uint16_t unknown_ethertype;
    } skipped;
    union {
        uint64_t asked_at;   /* of a logged response that has the time of its query; else 0 */
        uint16_t text_marks; /* see LINK_TEXT */
        struct {
            uint32_t sequence;
            uint32_t acknowledged;
            uint8_t flags;
        } tcp;
        struct {
            uint32_t id;
            uint16_t offset;
            uint8_t protocol;
            bool more;
        } fragment;
    };
} packet;

packet_kind packet_decode(packet *found, const frame *captured, const uint8_t *bytes,
                          const port_set *dns_ports);

/* Goes on to the next packet in the same frame, while `found->subframes` is not empty. */
packet_kind packet_decode_next(packet *found);

/* Goes on with a datagram that was put together from fragments. */
packet_kind packet_decode_payload(packet *found, uint8_t protocol);

static inline bool packet_uses_port(const packet *found, uint16_t port)
{
    /* Without a branch, since queries and responses come in no order that can be predicted. */
    return ((found->source_port == port) | (found->destination_port == port)) != 0;
}

static inline bool packet_uses_dns_port(const packet *found)
{
    return port_set_has(found->dns_ports, found->source_port) ||
           port_set_has(found->dns_ports, found->destination_port);
}

static inline address packet_source(const packet *found)
{
    return address_from(found->source, found->address_size);
}

static inline address packet_destination(const packet *found)
{
    return address_from(found->destination, found->address_size);
}

static inline transport datagram_transport(const packet *found)
{
    if (found->source_kind != SOURCE_PACKET) {
        return (transport)found->stated_transport;
    }
    /* A resolver may pick either of the others' ports for a query to port 53. */
    if (packet_uses_port(found, PORT_DNS)) {
        return TRANSPORT_UDP;
    }
    /* Ordinary servers listen on port 5353 too. An mDNS responder's reply to another port is
     * ordinary DNS as well (RFC 6762, section 6.7). */
    if (packet_uses_port(found, PORT_MDNS)) {
        address destination = packet_destination(found);
        return found->source_port == found->destination_port || address_is_multicast(&destination)
                   ? TRANSPORT_MDNS
                   : TRANSPORT_UDP;
    }
    return packet_uses_port(found, PORT_LLMNR) ? TRANSPORT_LLMNR : TRANSPORT_UDP;
}

/* Walks the DNS message of a datagram. */
static inline void packet_open_message(const packet *found, uridoa_message *message)
{
    size_t captured = cursor_left(&found->in);
    uridoa_message_open(message, cursor_here(&found->in), captured, captured + found->missing,
                        datagram_transport(found) == TRANSPORT_MDNS);
}

static inline flow_tuple packet_tuple(const packet *found, transport carrier)
{
    return (flow_tuple){packet_source(found),
                        packet_destination(found),
                        found->source_port,
                        found->destination_port,
                        carrier,
                        (source_kind)found->source_kind,
                        found->packet_id,
                        found->log_kinds};
}

#endif
