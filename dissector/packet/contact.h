/* A packet as a sign that one host tried to reach another, or that the other replied. */
#ifndef PACKET_CONTACT_H
#define PACKET_CONTACT_H

#include "packet/packet.h"

/* What the link and IP say of a packet's sender. */
typedef struct {
    uint64_t address; /* Ethernet; 0 if unknown */
    packet_direction direction;
    uint8_t hop_limit; /* of the outermost IP header; 0 if unknown */
} link_sender;

typedef enum {
    CONTACT_PACKET,      /* UDP or TCP, by the route's transport */
    CONTACT_FRAGMENT,    /* of UDP; the ports are 0 unless it is the first */
    CONTACT_UNREACHABLE, /* ICMP; the route is that of the packet which it quotes */
    CONTACT_WHO_HAS,     /* ARP or neighbour discovery; the destination is the address sought */
    CONTACT_IS_AT,       /* their reply; the source is the address found */
} contact_kind;

typedef struct {
    contact_kind kind;
    route way;
    link_sender sender;
    uint8_t tcp_flags;
    uint32_t sequence;
    uint32_t acknowledged;
    uint32_t length;     /* of its data */
    cursor data;         /* what was captured of it */
    const char *reason;  /* why it is unreachable */
    bool is_port_closed; /* that reason comes from the host itself */
} contact;

static inline bool contact_is_of_neighbours(const contact *pkt)
{
    return pkt->kind == CONTACT_WHO_HAS || pkt->kind == CONTACT_IS_AT;
}

/* The packet must be UDP or TCP, so that its IP header is whole. */
link_sender packet_link_sender(const packet *found);

/* False if the packet is none of these. */
bool contact_read(contact *pkt, const packet *found, packet_kind kind);

#endif
