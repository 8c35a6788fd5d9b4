#include "analysis/sieve.h"

#include "base/pages.h"

#include <glib.h>

enum { FIRST_ROOM = 256, LOOK_AHEAD = 8 };

void sieve_init(sieve *mesh, const interest *wanted, const port_set *ports)
{
    *mesh = (sieve){
        .desk = {.wanted = wanted, .seen = census_new()},
        .ports = ports,
        .events = g_new(event, FIRST_ROOM),
        .room = FIRST_ROOM,
    };
}

void sieve_finish(sieve *mesh, census *total)
{
    census_add(total, mesh->desk.seen);
    census_free(mesh->desk.seen);
    scratch_clear(&mesh->desk.memory);
    g_free(mesh->events);
}

void sieve_reset(sieve *mesh)
{
    mesh->count = 0;
    scratch_reset(&mesh->desk.memory);
}

static void keep_event(sieve *mesh, packet_kind kind)
{
    mesh->events[mesh->count++].kind = kind;
    /* As in scratch_take(), the memory is claimed ahead of its use. */
    const char *coming = (const char *)&mesh->events[MIN(mesh->count + LOOK_AHEAD, mesh->room - 1)];
    for (size_t at = 0; at < sizeof(event); at += CACHE_LINE) {
        __builtin_prefetch(coming + at, 1);
    }
    if (mesh->count == mesh->room) {
        mesh->room *= 2;
        mesh->events = g_renew(event, mesh->events, mesh->room);
    }
}

static bool observe_datagram(examiner *desk, const packet *found, stamp when, observation *seen)
{
    size_t captured = cursor_left(&found->in);
    payload message = {cursor_here(&found->in), captured, captured + found->missing, false};
    transport carrier = datagram_transport(found);
    if (!examiner_screen(desk, &message, carrier == TRANSPORT_MDNS, seen)) {
        return false;
    }
    seen->route = (route){packet_source(found), packet_destination(found), found->source_port,
                          found->destination_port, carrier};
    seen->stamp = when;
    return examiner_observe(desk, &message, seen);
}

void sieve_packet(sieve *mesh, const packet *found, packet_kind kind, stamp when)
{
    event *next = &mesh->events[mesh->count];
    if (kind == PACKET_DATAGRAM) {
        if (observe_datagram(&mesh->desk, found, when, &next->seen)) {
            keep_event(mesh, kind);
        }
    } else if (kind == PACKET_SKIPPED) {
        census *seen = mesh->desk.seen;
        seen->counts[found->skipped.reason]++;
        uint16_t port = found->skipped.likely_dns_port;
        breakdown_add(&seen->by[BY_LIKELY_PORT], port, port != 0);
    } else {
        next->found = *found;
        next->stamp = when;
        keep_event(mesh, kind);
    }
}

void sieve_batch(sieve *mesh, const batch *frames)
{
    census *seen = mesh->desk.seen;
    for (size_t at = 0; at < frames->count; at++) {
        const frame *captured = &frames->frames[at];
        packet found;
        packet_kind kind = packet_decode(&found, captured, frames->bytes, mesh->ports);
        census_see_time(seen, captured->stamp.time);
        if (kind == PACKET_SKIPPED && found.skipped.reason == SKIPPED_UNKNOWN_LINK) {
            breakdown_add(&seen->by[BY_UNKNOWN_LINK], (uint16_t)captured->link_type, 1);
        }
        for (;; kind = packet_decode_next(&found)) {
            sieve_packet(mesh, &found, kind, captured->stamp);
            if (found.subframes.length == 0) {
                break;
            }
        }
    }
}
