#include "discovery/frame_tracer.h"

#include "reassembly/fragments.h"
#include "reassembly/streams.h"

struct frame_tracer {
    tracer *clients;
    fragments *datagrams;
    streams *connections;
    uint64_t last_time;
    port_set ports;
    uint64_t counts[COUNTER_COUNT]; /* which reassembly needs a place for */
};

static void take_stream_message(const payload *bytes, const flow_tuple *tuple, stamp when,
                                void *context)
{
    frame_tracer *frames = context;
    uridoa_message message;
    uridoa_message_open(&message, bytes->bytes, bytes->captured, bytes->length, false);
    tracer_take_message(
        frames->clients,
        &(traced_message){.message = &message, .tuple = tuple, .when = when, .begins = true});
}

frame_tracer *frame_tracer_new(const tracer_config *config)
{
    frame_tracer *frames = g_new0(frame_tracer, 1);
    frames->clients = tracer_new(config);
    frames->datagrams = fragments_new(frames->counts);
    frames->connections = streams_new(frames->counts, tracer_blind_spots(frames->clients),
                                      take_stream_message, frames);
    port_set_init(&frames->ports);
    return frames;
}

static void take_packet(frame_tracer *frames, packet found, packet_kind kind, stamp when)
{
    tracer_take_packet(frames->clients, &found, kind, when, true);
    uint8_t protocol = 0;
    if (kind == PACKET_SEGMENT) {
        streams_add(frames->connections, &found, when);
    } else if (kind == PACKET_FRAGMENT &&
               fragments_add(frames->datagrams, &found, when, &protocol)) {
        kind = packet_decode_payload(&found, protocol);
        take_packet(frames, found, kind, when);
    }
}

void frame_tracer_take(frame_tracer *frames, const frame *captured, const uint8_t *bytes,
                       bool has_dns)
{
    frames->last_time = MAX(frames->last_time, captured->stamp.time);
    packet found;
    packet_kind kind = packet_decode(&found, captured, bytes, &frames->ports);
    if (has_dns && kind == PACKET_SKIPPED && found.skipped.likely_dns_port != 0) {
        port_set_add(&frames->ports, found.skipped.likely_dns_port);
        kind = packet_decode(&found, captured, bytes, &frames->ports);
    }
    for (;; kind = packet_decode_next(&found)) {
        take_packet(frames, found, kind, captured->stamp);
        if (found.subframes.length == 0) {
            return;
        }
    }
}

void frame_tracer_advance(frame_tracer *frames)
{
    tracer_advance(frames->clients, frames->last_time);
}

void frame_tracer_preview(frame_tracer *frames)
{
    tracer_preview(frames->clients, frames->last_time);
}

tracer_result frame_tracer_finish(frame_tracer *frames)
{
    fragments_free(frames->datagrams);
    streams_free(frames->connections);
    tracer_result result = tracer_finish(frames->clients, frames->last_time);
    g_free(frames);
    return result;
}
