#include "pipeline/parallel_stage.h"

#include "base/pages.h"
#include "discovery/protocols/kerberos.h"

#include <glib.h>

enum { FIRST_ROOM = 16 };

void parallel_stage_init(parallel_stage *parallel, const filter_options *wanted,
                         const port_set *ports, bool takes_notes)
{
    *parallel = (parallel_stage){
        .filter = {.wanted = wanted, .traffic = traffic_counts_new()},
        .ports = ports,
        .events = g_new(event, FIRST_ROOM),
        .room = FIRST_ROOM,
        .takes_notes = takes_notes,
    };
}

void parallel_stage_finish(parallel_stage *parallel, traffic_counts *total)
{
    traffic_counts_add(total, parallel->filter.traffic);
    traffic_counts_free(parallel->filter.traffic);
    scratch_clear(&parallel->filter.memory);
    g_free(parallel->events);
    g_free(parallel->notes);
}

void parallel_stage_reset(parallel_stage *parallel)
{
    parallel->count = 0;
    scratch_reset(&parallel->filter.memory);
}

static void keep_event(parallel_stage *parallel, packet_kind kind)
{
    parallel->events[parallel->count].frame = parallel->frame;
    parallel->events[parallel->count].is_for_tracer_alone = false;
    parallel->events[parallel->count++].kind = kind;
    if (parallel->count == parallel->room) {
        parallel->room *= 2;
        parallel->events = g_renew(event, parallel->events, parallel->room);
    }
}

static bool observe_datagram(parallel_stage *parallel, const packet *found, stamp when,
                             observation *observed)
{
    size_t captured = cursor_left(&found->in);
    payload message = {cursor_here(&found->in), captured, captured + found->missing, false};
    transport carrier = datagram_transport(found);
    bool wanted =
        message_filter_screen(&parallel->filter, &message, carrier == TRANSPORT_MDNS, observed);
    if (!wanted) {
        return false;
    }
    observed->tuple = packet_tuple(found, carrier);
    observed->stamp = when;
    observed->transfer.id = 0;
    wanted = message_filter_observe(&parallel->filter, &message, observed);
    if (parallel->takes_notes && observation_is_response(observed) &&
        observation_asks_for_uri(observed)) {
        observed->answer = answer_strip(
            &observed->message, scratch_take(&parallel->filter.memory, observed->message.end));
    }
    if (found->source_kind == SOURCE_TEXT) {
        observed->zone_faults = found->text_marks;
    } else if (found->source_kind == SOURCE_LOG) {
        observed->asked_at = found->asked_at;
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
        if (observe_datagram(parallel, found, when, &next->observed)) {
            next->sender = observation_is_response(&next->observed) ? (link_sender){0}
                                                                    : packet_link_sender(found);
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

/* The packet has made no event. A datagram's message has been opened where the next event goes. */
static frame_note note_of(const parallel_stage *parallel, const packet *found, packet_kind kind)
{
    if (kind == PACKET_DATAGRAM) {
        const observation *observed = &parallel->events[parallel->count].observed;
        if (message_seeks_kdc(&observed->message)) {
            return (frame_note){.kind = NOTE_ANY_HOST};
        }
        const uint8_t *client =
            observation_is_response(observed) ? found->destination : found->source;
        return (frame_note){watch_slot(client, found->address_size),
                            watch_question_slot(&observed->message) & NOTE_SECOND_MOST,
                            message_gives_addresses(&observed->message) ? NOTE_ADDRESSES
                                                                        : NOTE_DNS};
    }
    bool has_ports = found->protocol == PROTOCOL_TCP || found->protocol == PROTOCOL_UDP;
    if (!has_ports || port_is_of_kerberos(found->source_port) ||
        port_is_of_kerberos(found->destination_port)) {
        return (frame_note){.kind = found->protocol == 0 ? NOTE_NOTHING : NOTE_ANY_HOST};
    }
    return (frame_note){watch_slot(found->source, found->address_size),
                        watch_slot(found->destination, found->address_size) & NOTE_SECOND_MOST,
                        NOTE_HOSTS};
}

/* One note cannot stand for an aggregate's several packets, so a tracer gets each as an event. */
static void take_aggregate(parallel_stage *parallel, packet *found, packet_kind kind, stamp when)
{
    for (;; kind = packet_decode_next(found)) {
        size_t before = parallel->count;
        parallel_stage_packet(parallel, found, kind, when);
        if (parallel->takes_notes && parallel->count == before) {
            parallel->events[before].found = *found;
            parallel->events[before].stamp = when;
            keep_event(parallel, kind);
            parallel->events[before].is_for_tracer_alone = true;
        }
        if (found->subframes.length == 0) {
            return;
        }
    }
}

void parallel_stage_batch(parallel_stage *parallel, const batch *frames)
{
    if (parallel->takes_notes && frames->count > parallel->note_room) {
        parallel->note_room = 2 * frames->count;
        parallel->notes = g_renew(frame_note, parallel->notes, parallel->note_room);
    }
    traffic_counts *traffic = parallel->filter.traffic;
    parallel->filter.is_at_text = frames->text_file != NULL;
    for (size_t at = 0; at < frames->count; at++) {
        const frame *captured = &frames->frames[at];
        packet found;
        packet_kind kind = packet_decode(&found, captured, frames->bytes, parallel->ports);
        if (!parallel->filter.is_at_text) {
            traffic_counts_see_time(traffic, captured->stamp.time);
        }
        if (kind == PACKET_SKIPPED && found.skipped.reason == SKIPPED_UNKNOWN_LINK) {
            number_counts_add(&traffic->by[BY_UNKNOWN_LINK], (uint16_t)captured->link_type, 1);
        }
        size_t before = parallel->count;
        parallel->frame = (uint32_t)at;
        if (found.subframes.length > 0) {
            take_aggregate(parallel, &found, kind, captured->stamp);
        } else {
            parallel_stage_packet(parallel, &found, kind, captured->stamp);
        }
        if (parallel->takes_notes) {
            parallel->notes[at] = parallel->count == before ? note_of(parallel, &found, kind)
                                                            : (frame_note){.kind = NOTE_NOTHING};
        }
    }
}
