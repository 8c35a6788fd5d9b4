#include "pipeline/parallel_stage.h"

#include "base/pages.h"

#include <glib.h>

enum { FIRST_ROOM = 256, LOOK_AHEAD = 8 };

void parallel_stage_init(parallel_stage *parallel, const interest *wanted, const port_set *ports)
{
    *parallel = (parallel_stage){
        .filter = {.wanted = wanted, .traffic = traffic_counts_new()},
        .ports = ports,
        .events = g_new(event, FIRST_ROOM),
        .room = FIRST_ROOM,
    };
}

void parallel_stage_finish(parallel_stage *parallel, traffic_counts *total)
{
    traffic_counts_add(total, parallel->filter.traffic);
    traffic_counts_free(parallel->filter.traffic);
    scratch_clear(&parallel->filter.memory);
    g_free(parallel->events);
}

void parallel_stage_reset(parallel_stage *parallel)
{
    parallel->count = 0;
    scratch_reset(&parallel->filter.memory);
}

static void keep_event(parallel_stage *parallel, packet_kind kind)
{
    parallel->events[parallel->count++].kind = kind;
    /* As in scratch_take(), the memory is claimed ahead of its use. */
    const char *coming =
        (const char *)&parallel->events[MIN(parallel->count + LOOK_AHEAD, parallel->room - 1)];
    for (size_t at = 0; at < sizeof(event); at += CACHE_LINE) {
        __builtin_prefetch(coming + at, 1);
    }
    if (parallel->count == parallel->room) {
        parallel->room *= 2;
        parallel->events = g_renew(event, parallel->events, parallel->room);
    }
}

static bool observe_datagram(message_filter *filter, const packet *found, stamp when,
                             observation *seen)
{
    size_t captured = cursor_left(&found->in);
    payload message = {cursor_here(&found->in), captured, captured + found->missing, false};
    transport carrier = datagram_transport(found);
    if (!message_filter_screen(filter, &message, carrier == TRANSPORT_MDNS, seen)) {
        return false;
    }
    seen->route = (route){packet_source(found), packet_destination(found), found->source_port,
                          found->destination_port, carrier};
    seen->stamp = when;
    return message_filter_observe(filter, &message, seen);
}

void parallel_stage_packet(parallel_stage *parallel, const packet *found, packet_kind kind,
                           stamp when)
{
    event *next = &parallel->events[parallel->count];
    if (kind == PACKET_DATAGRAM) {
        if (observe_datagram(&parallel->filter, found, when, &next->seen)) {
            keep_event(parallel, kind);
        }
    } else if (kind == PACKET_SKIPPED) {
        traffic_counts *traffic = parallel->filter.traffic;
        traffic->counts[found->skipped.reason]++;
        uint16_t port = found->skipped.likely_dns_port;
        number_counts_add(&traffic->by[BY_LIKELY_PORT], port, port != 0);
    } else {
        next->found = *found;
        next->stamp = when;
        keep_event(parallel, kind);
    }
}

void parallel_stage_batch(parallel_stage *parallel, const batch *frames)
{
    traffic_counts *traffic = parallel->filter.traffic;
    for (size_t at = 0; at < frames->count; at++) {
        const frame *captured = &frames->frames[at];
        packet found;
        packet_kind kind = packet_decode(&found, captured, frames->bytes, parallel->ports);
        traffic_counts_see_time(traffic, captured->stamp.time);
        if (kind == PACKET_SKIPPED && found.skipped.reason == SKIPPED_UNKNOWN_LINK) {
            number_counts_add(&traffic->by[BY_UNKNOWN_LINK], (uint16_t)captured->link_type, 1);
        }
        for (;; kind = packet_decode_next(&found)) {
            parallel_stage_packet(parallel, &found, kind, captured->stamp);
            if (found.subframes.length == 0) {
                break;
            }
        }
    }
}
