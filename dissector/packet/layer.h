/* The layers that a frame may hold. Each reads its header from `found->in` and hands on to the
 * next. Only tunnels lead back up, and they count their depth. */
#ifndef PACKET_LAYER_H
#define PACKET_LAYER_H

#include "base/bounds.h"
#include "packet/packet.h"

typedef packet_kind layer(packet *found);

/* link.c, wireless.c */
packet_kind layer_link(packet *found, uint32_t link_type);
layer layer_wireless, layer_subframe, layer_radio_header, layer_ppi;

/* exported_pdu.c */
layer layer_exported_pdu, layer_exported_message;
/* ethernet.c */
packet_kind layer_ethertype(packet *found, uint16_t ethertype);
layer layer_ethernet, layer_llc, layer_mpls, layer_ppp, layer_pppoe;
/* ip.c */
layer layer_ip;
/* transport.c */
layer layer_udp, layer_tcp;
/* tunnel.c */
layer layer_gre, layer_etherip;
layer *tunnel_on_port(uint16_t port);    /* NULL for none */
layer *tunnel_by_header(cursor payload); /* the one that it may be, or NULL */

static inline packet_kind skip(packet *found, counter reason)
{
    found->skipped.reason = reason;
    found->skipped.likely_dns_port = found->skipped.doh_port = found->skipped.unknown_ethertype = 0;
    return PACKET_SKIPPED;
}

/* For a header that runs past the captured bytes. */
static inline packet_kind skip_short(packet *found)
{
    return skip(found, found->missing > 0 ? SKIPPED_CUT_HEADER : SKIPPED_BROKEN_HEADER);
}

/* Hands on to `next`, unless the header just read was not all there. */
static inline packet_kind then(packet *found, layer *next)
{
    return found->in.failed ? skip_short(found) : next(found);
}

/* Counts a tunnel. False if it is one too many. */
static inline bool descend(packet *found)
{
    return ++found->depth <= LIMIT_TUNNEL_DEPTH;
}

static inline packet_kind tunnel_into(packet *found, layer *next)
{
    return descend(found) ? then(found, next) : skip(found, DROPPED_TUNNELS);
}

/* Believes a header that says `length` bytes follow: drops padding and trailers, or notes how
 * many were not captured. */
static inline void limit_to(packet *found, size_t length)
{
    size_t left = cursor_left(&found->in);
    found->missing = length > left ? length - left : 0;
    found->in.end = found->in.at + length - found->missing;
}

#endif
