#include "pipeline/ordered_stage.h"

#include "pipeline/transfers.h"
#include "pipeline/watching.h"
#include "reassembly/fragments.h"
#include "reassembly/streams.h"

#include <glib.h>

struct ordered_stage {
    parallel_stage parallel; /* for what reassembly yields */
    fragments *datagrams;
    streams *connections;
    transfers *zones;
    consumer user;
    message_queue *kept; /* for the second consumer, if it has one */
    batch_watch watch;   /* of the batch at hand */
    size_t frames_taken; /* of that batch, with the one at hand */
};

/* The tracer lags behind until it is needed. */
static void show_frames_to_tracer(ordered_stage *ordered)
{
    if (ordered->user.clients != NULL && ordered->watch.frame < ordered->frames_taken) {
        batch_watch_until(&ordered->watch, ordered->frames_taken);
    }
}

static void deliver(ordered_stage *ordered, observation *seen, bool reassembled)
{
    if (uridoa_message_is_transfer(&seen->message)) {
        transfers_place(ordered->zones, seen);
    }
    if (ordered->user.observe != NULL) {
        ordered->user.observe(seen, ordered->user.context);
    }
    if (ordered->user.second != NULL && ordered->user.hands_on(seen, ordered->user.context)) {
        if (reassembled) {
            message_queue_add_copy(ordered->kept, seen);
        } else {
            message_queue_add(ordered->kept, seen);
        }
    }
}

static void take_stream_message(const payload *message, const route *way, stamp when, void *context)
{
    ordered_stage *ordered = context;
    message_filter *filter = &ordered->parallel.filter;
    observation seen;
    seen.route = *way;
    seen.stamp = when;
    seen.transfer.id = 0;
    bool wanted = message_filter_screen(filter, message, false, &seen) &&
                  message_filter_observe(filter, message, &seen);
    if (wanted) {
        deliver(ordered, &seen, true);
    }
    show_frames_to_tracer(ordered);
    tracer *clients = ordered->user.clients;
    if (clients != NULL && wanted && observation_asks_for_uri(&seen)) {
        uri_message lookup = observation_as_lookup(&seen, (link_sender){0});
        tracer_take_lookup(clients, &lookup);
    } else if (clients != NULL) {
        tracer_take_stream_message(clients, &seen.message, way, when, false);
    }
    scratch_reset(&filter->memory);
}

ordered_stage *ordered_stage_new(const interest *wanted, const port_set *ports,
                                 const consumer *user)
{
    ordered_stage *ordered = g_new0(ordered_stage, 1);
    parallel_stage_init(&ordered->parallel, wanted, ports, NULL);
    uint64_t *counts = ordered->parallel.filter.traffic->counts;
    ordered->datagrams = fragments_new(counts);
    ordered->connections = streams_new(counts, take_stream_message, ordered);
    ordered->zones = transfers_new(counts);
    ordered->user = *user;
    return ordered;
}

void ordered_stage_finish(ordered_stage *ordered, message_queue *kept, traffic_counts *total)
{
    ordered->kept = kept;
    fragments_free(ordered->datagrams);
    streams_free(ordered->connections);
    transfers_free(ordered->zones);
    parallel_stage_finish(&ordered->parallel, total);
    g_free(ordered);
}

/* What a whole datagram holds, or NULL. In a tunnel, that may be another fragment. */
static event *reassemble(ordered_stage *ordered, const event *fragment)
{
    packet found = fragment->found;
    stamp when = fragment->stamp;
    uint8_t protocol = 0;
    parallel_stage_reset(&ordered->parallel);
    if (!fragments_add(ordered->datagrams, &found, when, &protocol)) {
        return NULL;
    }
    packet_kind kind = packet_decode_payload(&found, protocol);
    parallel_stage_packet(&ordered->parallel, &found, kind, when);
    event *whole = ordered->parallel.count > 0 ? &ordered->parallel.events[0] : NULL;
    if (ordered->user.reassembled != NULL) {
        size_t count = 0;
        const uint64_t *parts = fragments_last_frames(ordered->datagrams, &count);
        ordered->user.reassembled(parts, count, &found, kind, when, ordered->user.context);
    }
    if (ordered->user.clients != NULL) {
        show_frames_to_tracer(ordered);
        tracer_take_packet(ordered->user.clients, &found, kind, when,
                           whole != NULL && kind == PACKET_DATAGRAM &&
                               observation_asks_for_uri(&whole->seen));
    }
    return whole;
}

/* The events were made on another core, so they too must be fetched. */
static void fetch_contents(const event *coming)
{
    if (coming->kind == PACKET_DATAGRAM) {
        observation_fetch_contents(&coming->seen);
    } else {
        fetch_line(coming->found.source);
        fetch_line(cursor_here(&coming->found.in));
    }
}

static void fetch_from_tables(const ordered_stage *ordered, const event *coming)
{
    if (coming->kind != PACKET_DATAGRAM) {
        return;
    }
    if (ordered->user.clients != NULL && observation_asks_for_uri(&coming->seen)) {
        uri_message lookup = observation_as_lookup(&coming->seen, coming->sender);
        tracer_fetch_lookup(ordered->user.clients, &lookup);
    }
    if (ordered->user.prefetch != NULL) {
        ordered->user.prefetch(&coming->seen, ordered->user.context);
    }
}

static void look_ahead(const ordered_stage *ordered, const event *coming, size_t count)
{
    if (count > AHEAD_OBSERVATION) {
        fetch_bytes(&coming[AHEAD_OBSERVATION], sizeof(event));
    }
    if (count > AHEAD_CONTENTS) {
        fetch_contents(&coming[AHEAD_CONTENTS]);
    }
    if (count > AHEAD_TABLES) {
        fetch_from_tables(ordered, &coming[AHEAD_TABLES]);
    }
}

static void take_event(ordered_stage *ordered, event *first)
{
    event *next = first;
    while (next != NULL && next->kind == PACKET_FRAGMENT) {
        next = reassemble(ordered, next);
    }
    if (next != NULL && next->kind == PACKET_DATAGRAM) {
        deliver(ordered, &next->seen, next != first);
    } else if (next != NULL) {
        streams_add(ordered->connections, &next->found, next->stamp);
    }
}

void ordered_stage_take(ordered_stage *ordered, const batch *frames, parallel_stage *decoded,
                        message_queue *kept)
{
    ordered->watch =
        (batch_watch){.clients = ordered->user.clients, .frames = frames, .decoded = decoded};
    ordered->kept = kept;
    for (size_t at = 0; at < decoded->count; at++) {
        look_ahead(ordered, &decoded->events[at], decoded->count - at);
        ordered->frames_taken = decoded->events[at].frame + 1;
        take_event(ordered, &decoded->events[at]);
    }
    ordered->frames_taken = frames->count;
    show_frames_to_tracer(ordered);
    if (ordered->user.tick != NULL) {
        ordered->user.tick(frames->count > 0 ? frames->frames[frames->count - 1].stamp.time : 0,
                           ordered->user.context);
    }
}
