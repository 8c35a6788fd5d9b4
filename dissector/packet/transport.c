/* UDP and TCP, and which of their ports carry DNS. */
#include "packet/dns_heuristic.h"
#include "packet/layer.h"
#include "packet/proxy_header.h"

enum { PORT_NETBIOS_NAMES = 137 };

void port_set_init(port_set *ports)
{
    *ports = (port_set){{0}};
    port_set_add(ports, PORT_DNS);
    port_set_add(ports, PORT_MDNS);
    port_set_add(ports, PORT_LLMNR);
}

/* Skips a packet on another port, but notes the server's port if `payload` is DNS after all. */
static packet_kind skip_port(packet *found, cursor payload, size_t length)
{
    skip(found,
         packet_uses_port(found, PORT_ENCRYPTED_DNS) ? SKIPPED_ENCRYPTED : SKIPPED_OTHER_PORT);
    uridoa_message message;
    /* NetBIOS borrows the format of DNS, and nothing else of it. */
    if (!packet_uses_port(found, PORT_NETBIOS_NAMES) &&
        dns_heuristic(payload, length, &message) == LIKE_DNS && message.has_question) {
        bool response = (message.flags & URIDOA_FLAG_QR) != 0;
        found->skipped.reason = SKIPPED_OTHER_PORT;
        found->skipped.likely_dns_port = response ? found->source_port : found->destination_port;
    }
    return PACKET_SKIPPED;
}

static packet_kind datagram(packet *found)
{
    size_t header = proxy_header_size(found->in);
    if (G_UNLIKELY(header > 0) && cursor_left(&found->in) >= PROXY_FIXED_SIZE &&
        !cursor_skip(&found->in, header)) {
        return skip_short(found);
    }
    return PACKET_DATAGRAM;
}

/* Any client may happen on a tunnel's port as its own, so the contents must bear the tunnel out. */
static packet_kind try_tunnel(packet *found, layer *tunnel)
{
    packet inner = *found;
    inner.protocol = 0;
    packet_kind kind = tunnel_into(&inner, tunnel);
    if (kind == PACKET_SKIPPED && inner.protocol == 0 && inner.skipped.reason != DROPPED_TUNNELS) {
        return skip_port(found, found->in, cursor_left(&found->in) + found->missing);
    }
    *found = inner;
    return kind;
}

/* True if one end has a system port that is not for DNS. That end is then the server, and the other
 * has a DNS port such as 5353 only by chance, as behind a NAT. */
static bool is_for_other_service(const packet *found)
{
    enum { FIRST_USER_PORT = 1024 };
    uint16_t lower = MIN(found->source_port, found->destination_port);
    return !packet_uses_port(found, PORT_DNS) && lower < FIRST_USER_PORT &&
           !port_set_has(found->dns_ports, lower);
}

/* Port 53 wins over a tunnel's port. A tunnel picks its source port at random, so another DNS
 * port wins only as the destination, or if the payload bears it out. */
static packet_kind udp_off_port_53(packet *found)
{
    size_t length = cursor_left(&found->in) + found->missing;
    layer *to = tunnel_on_port(found->destination_port);
    uridoa_message message;
    if (packet_uses_dns_port(found) &&
        (((to == NULL || port_set_has(found->dns_ports, found->destination_port)) &&
          !is_for_other_service(found)) ||
         dns_heuristic(found->in, length, &message) == LIKE_DNS)) {
        return datagram(found);
    }
    /* Linux gives clients the ports from here on, and TZSP's is among them. */
    enum { FIRST_EPHEMERAL = 32768 };
    if (to != NULL && found->destination_port < FIRST_EPHEMERAL) {
        return tunnel_into(found, to);
    }
    layer *tunnel = to != NULL ? to : tunnel_on_port(found->source_port);
    tunnel = tunnel != NULL ? tunnel : tunnel_by_header(found->in);
    found->protocol = PROTOCOL_UDP;
    return tunnel != NULL ? try_tunnel(found, tunnel) : skip_port(found, found->in, length);
}

packet_kind layer_udp(packet *found)
{
    enum { HEADER_SIZE = 8 };
    cursor header = cursor_split(&found->in, HEADER_SIZE);
    if (header.failed) {
        return skip_short(found);
    }
    found->source_port = cursor_u16(&header);
    found->destination_port = cursor_u16(&header);
    size_t length = cursor_u16(&header);
    if (length != 0 && length < HEADER_SIZE) {
        return skip(found, SKIPPED_BROKEN_HEADER);
    }
    /* Where the length is 0, or more than IP carries, IP's length stands. */
    if (length != 0 && length - HEADER_SIZE < cursor_left(&found->in) + found->missing) {
        limit_to(found, length - HEADER_SIZE);
    }
    return packet_uses_port(found, PORT_DNS) ? datagram(found) : udp_off_port_53(found);
}

packet_kind layer_tcp(packet *found)
{
    enum { FIXED_SIZE = 20 };
    cursor header = cursor_split(&found->in, FIXED_SIZE);
    if (header.failed) {
        return skip_short(found);
    }
    found->source_port = cursor_u16(&header);
    found->destination_port = cursor_u16(&header);
    found->tcp.sequence = cursor_u32(&header);
    found->tcp.acknowledged = cursor_u32(&header);
    size_t header_size = (size_t)(cursor_u8(&header) >> 4) * 4;
    found->tcp.flags = cursor_u8(&header);
    if (header_size < FIXED_SIZE) {
        return skip(found, SKIPPED_BROKEN_HEADER);
    }
    if (!cursor_skip(&found->in, header_size - FIXED_SIZE)) {
        return skip_short(found);
    }
    found->protocol = PROTOCOL_TCP;
    if (packet_uses_dns_port(found) && !is_for_other_service(found)) {
        return PACKET_SEGMENT;
    }
    cursor payload = found->in;
    size_t length = cursor_u16(&payload);
    skip_port(found, payload, length);
    if (doh_heuristic(found->in)) {
        found->skipped.doh_port = MIN(found->source_port, found->destination_port);
    }
    return PACKET_SKIPPED;
}
