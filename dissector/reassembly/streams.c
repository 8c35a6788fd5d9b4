#include "reassembly/streams.h"

#include "base/bounds.h"
#include "base/expiring_map.h"
#include "reassembly/flow.h"

#include <glib.h>

/* A segment further than this from where a stream stands is of a new connection on the same
 * ports, whose handshake was missed. */
#define SAME_STREAM_DISTANCE ((int64_t)(4 * LIMIT_GAP_BYTES))

typedef struct {
    flow stream;
    int64_t end;             /* the position of the FIN */
    uint32_t first_sequence; /* after the SYN */
    bool started;
    bool has_syn;
    bool has_fin;
    bool closed;
} direction;

typedef struct {
    direction sides[2]; /* by the index of the sender in the key */
    size_t memory;
    bool reset;
} connection;

struct streams {
    expiring_map *connections;
    payload_handler *handle;
    void *context;
    uint64_t *counts;
    blind_spots *spots;
    size_t memory;
};

static uint16_t port_of(const expiring_map_key *key, int side)
{
    return (uint16_t)(key->id >> 16 * side);
}

static outlet outlet_of(const streams *tcp, const expiring_map_key *key, int sender)
{
    flow_tuple tuple = {.source = key->hosts[sender],
                        .destination = key->hosts[!sender],
                        .source_port = port_of(key, sender),
                        .destination_port = port_of(key, !sender),
                        .transport = TRANSPORT_TCP};
    return (outlet){tcp->handle, tcp->context, tcp->counts, tuple};
}

static void finish(const streams *tcp, const expiring_map_key *key, connection *link, int sender)
{
    direction *side = &link->sides[sender];
    if (side->started) {
        outlet out = outlet_of(tcp, key, sender);
        flow_finish(&side->stream, side->has_fin ? side->end : side->stream.next, &out);
        *side = (direction){0};
    }
}

/* The client's side goes first, so that its queries precede their responses. */
static void finish_both(const streams *tcp, const expiring_map_key *key, connection *link)
{
    int client = port_of(key, 1) > port_of(key, 0);
    finish(tcp, key, link, client);
    finish(tcp, key, link, !client);
    link->reset = false;
}

static void forget(const expiring_map_key *key, void *value, bool crowded, void *context)
{
    streams *tcp = context;
    connection *link = value;
    finish_both(tcp, key, link);
    tcp->memory -= link->memory;
    tcp->counts[DROPPED_STREAMS] += crowded;
}

streams *streams_new(uint64_t *counts, blind_spots *spots, payload_handler *handle, void *context)
{
    streams *tcp = g_new0(streams, 1);
    tcp->handle = handle;
    tcp->context = context;
    tcp->counts = counts;
    tcp->spots = spots;
    tcp->connections =
        expiring_map_new((expiring_map_config){.value_size = sizeof(connection),
                                               .most = LIMIT_STREAMS,
                                               .timeout = LIMIT_STREAM_WAIT,
                                               .retired_timeout = LIMIT_CLOSED_STREAM_WAIT,
                                               .release = forget,
                                               .context = tcp});
    return tcp;
}

void streams_free(streams *tcp)
{
    expiring_map_free(tcp->connections);
    g_free(tcp);
}

/* Both directions of a connection have one key, in which the end with the lower port, or else the
 * lower address, stands first. Returns the index of the segment's sender in that key. */
static int sender_of(const packet *segment)
{
    return segment->source_port != segment->destination_port
               ? segment->source_port > segment->destination_port
               : memcmp(segment->source, segment->destination, segment->address_size) > 0;
}

static expiring_map_key key_of(const packet *segment, int sender)
{
    flow_tuple tuple = packet_tuple(segment, TRANSPORT_TCP);
    tuple = sender == 0 ? tuple : tuple_reversed(tuple);
    return (expiring_map_key){.hosts = {tuple.source, tuple.destination},
                              .id = (uint64_t)tuple.destination_port << 16 | tuple.source_port};
}

static int64_t position_of(const direction *side, uint32_t sequence)
{
    return side->stream.next + (int32_t)(sequence - (uint32_t)side->stream.next);
}

static bool is_over(const connection *link)
{
    const direction *sides = link->sides;
    return link->reset ||
           ((sides[0].closed || !sides[0].started) && (sides[1].closed || !sides[1].started));
}

static bool begins_anew(const connection *link, const direction *side, uint32_t sequence, bool syn)
{
    int64_t distance = position_of(side, sequence) - side->stream.next;
    if (!syn) {
        return ABS(distance) > SAME_STREAM_DISTANCE;
    }
    if (side->has_syn) {
        return sequence != side->first_sequence || is_over(link);
    }
    /* The data may have overtaken its SYN. */
    return is_over(link) || distance > 0 || distance < -SAME_STREAM_DISTANCE;
}

static void take_segment(streams *tcp, const expiring_map_key *key, connection *link, int sender,
                         const packet *segment, stamp when)
{
    direction *side = &link->sides[sender];
    uint8_t flags = segment->tcp.flags;
    bool syn = (flags & TCP_SYN) != 0;
    uint32_t sequence = segment->tcp.sequence + syn;
    if (side->started && begins_anew(link, side, sequence, syn)) {
        if (syn && (flags & TCP_ACK) == 0) {
            finish_both(tcp, key, link);
        } else {
            finish(tcp, key, link, sender);
        }
    }
    if (!side->started) {
        flow_start(&side->stream, sequence, syn);
        side->started = true;
        side->has_syn = syn;
        side->first_sequence = sequence;
        link->reset = false;
    }
    outlet out = outlet_of(tcp, key, sender);
    size_t captured = cursor_left(&segment->in);
    piece run = {position_of(side, sequence), captured + segment->missing, captured,
                 cursor_here(&segment->in), when};
    if (run.length > 0 && !flow_add(&side->stream, &run, &out)) {
        out.counts[SKIPPED_TCP_REPEAT]++;
    }
    if ((flags & TCP_FIN) != 0) {
        side->has_fin = true;
        side->end = piece_end(&run);
    }
    if (side->has_fin && !side->closed && side->stream.next >= side->end) {
        side->closed = true;
        if (side->has_syn) { /* else bytes from before its start may yet come */
            flow_finish(&side->stream, side->end, &out);
        }
    }
}

void streams_add(streams *tcp, const packet *segment, stamp when)
{
    uint8_t flags = segment->tcp.flags;
    bool reset = (flags & TCP_RST) != 0; /* whose data, if any, is a comment */
    bool has_data = !reset && cursor_left(&segment->in) + segment->missing > 0;
    bool opens = has_data || (!reset && (flags & TCP_SYN) != 0);
    tcp->counts[SKIPPED_TCP_NO_DATA] += !has_data;

    while (tcp->memory > LIMIT_STREAM_BYTES && expiring_map_evict(tcp->connections)) {
    }
    int sender = sender_of(segment);
    expiring_map_key key = key_of(segment, sender);
    connection *link = opens ? expiring_map_get(tcp->connections, &key, when.time)
                             : expiring_map_find(tcp->connections, &key, when.time);
    if (link == NULL) {
        return;
    }
    direction *other = &link->sides[!sender];
    /* A FIN takes up one number too. */
    if ((flags & TCP_ACK) != 0 && other->started && tcp->spots != NULL &&
        position_of(other, segment->tcp.acknowledged) > other->stream.next + 1) {
        blind_spots_add_loss(tcp->spots, &key.hosts[sender], segment->source_port, when.time);
    }
    if ((flags & TCP_ACK) != 0 && other->stream.held.count > 0) {
        outlet out = outlet_of(tcp, &key, !sender);
        flow_acknowledge(&other->stream, position_of(other, segment->tcp.acknowledged), &out);
    }
    if (opens || (!reset && (flags & TCP_FIN) != 0 && link->sides[sender].started)) {
        take_segment(tcp, &key, link, sender, segment, when);
    }
    link->reset |= reset;

    tcp->memory -= link->memory;
    link->memory = flow_memory(&link->sides[0].stream) + flow_memory(&link->sides[1].stream);
    tcp->memory += link->memory;
    if (is_over(link)) {
        expiring_map_retire(tcp->connections, link, when.time);
    }
}
