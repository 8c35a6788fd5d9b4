#include "pipeline/parallel_stage.h"

#include "base/pages.h"
#include "discovery/watching/kerberos.h"

#include <glib.h>

enum { FIRST_ROOM = 16 };

void parallel_stage_init(parallel_stage *parallel, const interest *wanted, const port_set *ports,
                         const watch_list *watched)
{
    *parallel = (parallel_stage){
        .filter = {.wanted = wanted, .traffic = traffic_counts_new()},
        .ports = ports,
        .events = g_new(event, FIRST_ROOM),
        .room = FIRST_ROOM,
        .watched = watched,
    };
}

void parallel_stage_finish(parallel_stage *parallel, traffic_counts *total)
{
    traffic_counts_add(total, parallel->filter.traffic);
    traffic_counts_free(parallel->filter.traffic);
    scratch_clear(&parallel->filter.memory);
    g_free(parallel->events);
    g_free(parallel->addresses);
    g_free(parallel->notes);
}

void parallel_stage_reset(parallel_stage *parallel)
{
    parallel->count = parallel->address_count = 0;
    scratch_reset(&parallel->filter.memory);
}

static void keep_event(parallel_stage *parallel, packet_kind kind)
{
    parallel->events[parallel->count].frame = parallel->frame;
    parallel->events[parallel->count++].kind = kind;
    if (parallel->count == parallel->room) {
        parallel->room *= 2;
        parallel->events = g_renew(event, parallel->events, parallel->room);
    }
}

static void note_addresses(parallel_stage *parallel, const uridoa_message *message)
{
    address_note notes[ADDRESS_NOTES_MOST];
    size_t count = watch_note_addresses(message, notes);
    if (parallel->address_count + count > parallel->address_room) {
        parallel->address_room = MAX(2 * parallel->address_room, FIRST_ROOM);
        parallel->addresses =
            g_renew(answered_address, parallel->addresses, parallel->address_room);
    }
    for (size_t at = 0; at < count; at++) {
        parallel->addresses[parallel->address_count++] =
            (answered_address){notes[at], parallel->frame};
    }
}

static bool observe_datagram(parallel_stage *parallel, const packet *found, stamp when,
                             observation *seen)
{
    size_t captured = cursor_left(&found->in);
    payload message = {cursor_here(&found->in), captured, captured + found->missing, false};
    transport carrier = datagram_transport(found);
    bool wanted =
        message_filter_screen(&parallel->filter, &message, carrier == TRANSPORT_MDNS, seen);
    if (parallel->notes_addresses) {
        note_addresses(parallel, &seen->message);
    }
    if (!wanted) {
        return false;
    }
    seen->route = packet_route(found, carrier);
    seen->stamp = when;
    seen->transfer.id = 0;
    wanted = message_filter_observe(&parallel->filter, &message, seen);
    if (found->source_kind == SOURCE_TEXT) {
        seen->zone_faults = found->text_marks;
    } else if (found->source_kind == SOURCE_LOG) {
        seen->asked_at = found->asked_at;
    }
    return wanted;
}

static void count_skipped(traffic_counts *traffic, const packet *found)
{
    const uint16_t numbers[] = {[BY_LIKELY_PORT] = found->skipped.likely_dns_port,
                                [BY_UNKNOWN_ETHERTYPE] = found->skipped.unknown_ethertype,
                                [BY_DOH_PORT] = found->skipped.doh_port};
    traffic->counts[found->skipped.reason]++;
    for (size_t by = 0; by < G_N_ELEMENTS(numbers); by++) {
        if (numbers[by] != 0) {
            number_counts_add(&traffic->by[by], numbers[by], 1);
        }
    }
}

void parallel_stage_packet(parallel_stage *parallel, const packet *found, packet_kind kind,
                           stamp when)
{
    event *next = &parallel->events[parallel->count];
    if (kind == PACKET_DATAGRAM) {
        if (observe_datagram(parallel, found, when, &next->seen)) {
            next->sender =
                observation_is_response(&next->seen) ? (link_sender){0} : packet_link_sender(found);
            keep_event(parallel, kind);
        }
    } else if (kind == PACKET_SKIPPED) {
        count_skipped(parallel->filter.traffic, found);
    } else {
        next->found = *found;
        next->stamp = when;
        keep_event(parallel, kind);
    }
}

/* `before` was the count of events before the packet. A datagram's message has been opened there.
 */
static frame_note note_of(const parallel_stage *parallel, const packet *found, packet_kind kind,
                          size_t before)
{
    const uint8_t *const hosts[] = {found->source, found->destination};
    if (found->subframes.length > 0) {
        return (frame_note){.kind = NOTE_ANY_HOST};
    }
    if (kind == PACKET_DATAGRAM) {
        const observation *seen = &parallel->events[before].seen;
        if (parallel->count > before && observation_asks_for_uri(seen)) {
            return (frame_note){.first = (uint32_t)before, .kind = NOTE_URI_LOOKUP};
        }
        return (frame_note){watch_slot(hosts[observation_is_response(seen)], found->address_size),
                            watch_question_slot(&seen->message) & NOTE_SECOND_MOST, NOTE_DNS};
    }
    if (kind == PACKET_SEGMENT) {
        bool from_server = !port_set_has(parallel->ports, found->destination_port);
        return (frame_note){watch_slot(hosts[from_server], found->address_size), WATCH_NO_NAME,
                            NOTE_DNS};
    }
    bool has_ports = found->protocol == PROTOCOL_TCP || found->protocol == PROTOCOL_UDP;
    if (kind == PACKET_SKIPPED && (!has_ports || packet_uses_port(found, KERBEROS_PORT))) {
        return (frame_note){.kind = found->protocol == 0 ? NOTE_NOTHING : NOTE_ANY_HOST};
    }
    return (frame_note){watch_slot(hosts[0], found->address_size),
                        watch_slot(hosts[1], found->address_size) & NOTE_SECOND_MOST, NOTE_HOSTS};
}

void parallel_stage_note_addresses(parallel_stage *parallel, const batch *frames)
{
    parallel->notes_addresses = true;
    for (parallel->frame = 0; parallel->frame < frames->count; parallel->frame++) {
        packet found;
        packet_kind kind =
            packet_decode(&found, &frames->frames[parallel->frame], frames->bytes, parallel->ports);
        for (;; kind = packet_decode_next(&found)) {
            if (kind == PACKET_DATAGRAM) {
                uridoa_message message;
                packet_open_message(&found, &message);
                note_addresses(parallel, &message);
            }
            if (found.subframes.length == 0) {
                break;
            }
        }
    }
}

void parallel_stage_batch(parallel_stage *parallel, const batch *frames)
{
    bool notes = parallel->watched != NULL;
    parallel->notes_addresses = notes && parallel->watched->wants_addresses;
    if (notes && frames->count > parallel->note_room) {
        parallel->note_room = 2 * frames->count;
        parallel->notes = g_renew(frame_note, parallel->notes, parallel->note_room);
    }
    traffic_counts *traffic = parallel->filter.traffic;
    for (size_t at = 0; at < frames->count; at++) {
        const frame *captured = &frames->frames[at];
        packet found;
        packet_kind kind = packet_decode(&found, captured, frames->bytes, parallel->ports);
        traffic_counts_see_time(traffic, captured->stamp.time);
        if (kind == PACKET_SKIPPED && found.skipped.reason == SKIPPED_UNKNOWN_LINK) {
            number_counts_add(&traffic->by[BY_UNKNOWN_LINK], (uint16_t)captured->link_type, 1);
        }
        size_t before = parallel->count;
        parallel->frame = (uint32_t)at;
        parallel_stage_packet(parallel, &found, kind, captured->stamp);
        if (notes) {
            parallel->notes[at] = note_of(parallel, &found, kind, before);
        }
        while (found.subframes.length > 0) {
            kind = packet_decode_next(&found);
            parallel_stage_packet(parallel, &found, kind, captured->stamp);
        }
    }
}
