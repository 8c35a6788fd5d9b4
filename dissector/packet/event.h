/* A packet as a sign that one host tried to reach another, or that the other replied. */
#ifndef PACKET_EVENT_H
#define PACKET_EVENT_H

#include "packet/packet.h"

/* What the link and IP say of a packet's sender. */
typedef struct {
    uint64_t address; /* Ethernet; 0 if unknown */
    packet_direction direction;
    uint8_t hop_limit; /* of the outermost IP header; 0 if unknown */
} link_sender;

typedef enum {
    EVENT_PACKET,      /* UDP or TCP, by the tuple's transport */
    EVENT_FRAGMENT,    /* of UDP; the ports are 0 unless it is the first */
    EVENT_UNREACHABLE, /* ICMP; the tuple is that of the packet which it quotes */
    EVENT_WHO_HAS,     /* ARP or neighbour discovery; the destination is the address sought */
    EVENT_IS_AT,       /* their reply; the source is the address found */
} packet_event_kind;

typedef struct {
    packet_event_kind kind;
    flow_tuple tuple;
    link_sender sender;
    uint8_t tcp_flags;
    uint32_t sequence;
    uint32_t acknowledged;
    uint32_t length;     /* of its data */
    cursor data;         /* what was captured of it */
    const char *reason;  /* why it is unreachable */
    bool is_port_closed; /* that reason comes from the host itself */
} packet_event;

static inline bool event_is_of_neighbours(const packet_event *pkt)
{
    return pkt->kind == EVENT_WHO_HAS || pkt->kind == EVENT_IS_AT;
}

/* The packet must be UDP or TCP, so that its IP header is whole. */
link_sender packet_link_sender(const packet *found);

/* False if the packet is none of these. */
bool packet_event_read(packet_event *pkt, const packet *found, packet_kind kind);

#endif
