#include "pipeline/ordered_stage.h"

#include "pipeline/transfers.h"
#include "pipeline/watching.h"
#include "reassembly/fragments.h"
#include "reassembly/streams.h"

#include <glib.h>

struct ordered_stage {
    uint64_t last_time;      /* of the batch before; 0 at first */
    parallel_stage parallel; /* for what reassembly yields */
    fragments *datagrams;
    streams *connections;
    transfers *zones;
    blind_spots *spots; /* NULL if nothing pairs messages */
    consumer user;
    message_queue *kept; /* for the second consumer, if it has one */
};

static void show_to_tracer(const ordered_stage *ordered, const observation *observed,
                           link_sender sender, const match_result *paired)
{
    if (ordered->user.clients != NULL) {
        tracer_take_message(
            ordered->user.clients,
            &(traced_message){&observed->message, &observed->tuple, sender, observed->stamp,
                              observation_asks_for_uri(observed), paired,
                              observed->answer.bytes != NULL ? &observed->answer : NULL});
    }
}

static match_result pair_question(const ordered_stage *ordered, const observation *observed,
                                  const question *asked)
{
    match_result paired = observation_match(observed, asked, ordered->user.pairs);
    if (ordered->user.take_pair != NULL) {
        ordered->user.take_pair(observed, asked, paired, ordered->user.context);
    }
    return paired;
}

/* The tracer goes by a message's first question. That one is paired last, so that its result is
 * still good. */
static void pair_up(const ordered_stage *ordered, observation *observed, link_sender sender)
{
    bool response = observation_is_response(observed);
    bool has_none = response && !observed->message.has_question;
    bool is_paired = ordered->user.pairs != NULL && (observed->question_count > 0 || has_none) &&
                     !(response && tuple_is_among_peers(&observed->tuple)) &&
                     observed->tuple.source_kind != SOURCE_TEXT;
    if (!is_paired) {
        show_to_tracer(ordered, observed, sender, NULL);
        return;
    }
    for (size_t at = 1; at < observed->question_count; at++) {
        pair_question(ordered, observed, &observed->questions[at]);
    }
    match_result paired = pair_question(ordered, observed, observed->questions);
    observed->lost_dnssec_ok =
        paired.kind == MATCH_ANSWER && paired.found->wants_dnssec && !observed->message.dnssec_ok;
    show_to_tracer(ordered, observed, sender,
                   has_none || observation_asks_for_uri(observed) ? &paired : NULL);
}

static void deliver(ordered_stage *ordered, observation *observed, link_sender sender,
                    bool reassembled)
{
    pair_up(ordered, observed, sender);
    if (uridoa_message_is_transfer(&observed->message)) {
        transfers_place(ordered->zones, observed);
    }
    if (ordered->user.observe != NULL) {
        ordered->user.observe(observed, ordered->user.context);
    }
    if (ordered->user.second != NULL && ordered->user.hands_on(observed, ordered->user.context)) {
        if (reassembled) {
            message_queue_add_copy(ordered->kept, observed);
        } else {
            message_queue_add(ordered->kept, observed);
        }
    }
}

static void take_stream_message(const payload *message, const flow_tuple *tuple, stamp when,
                                void *context)
{
    ordered_stage *ordered = context;
    message_filter *filter = &ordered->parallel.filter;
    observation observed;
    observed.tuple = *tuple;
    observed.stamp = when;
    observed.transfer.id = 0;
    bool wanted = message_filter_screen(filter, message, false, &observed) &&
                  message_filter_observe(filter, message, &observed);
    if (wanted) {
        deliver(ordered, &observed, (link_sender){0}, true);
    } else if (ordered->user.clients != NULL) {
        tracer_take_message(
            ordered->user.clients,
            &(traced_message){.message = &observed.message, .tuple = tuple, .when = when});
    }
    scratch_reset(&filter->memory);
}

ordered_stage *ordered_stage_new(const filter_options *wanted, const port_set *ports,
                                 const consumer *user)
{
    ordered_stage *ordered = g_new0(ordered_stage, 1);
    parallel_stage_init(&ordered->parallel, wanted, ports, false);
    uint64_t *counts = ordered->parallel.filter.traffic->counts;
    ordered->datagrams = fragments_new(counts);
    if (user->pairs != NULL) {
        ordered->spots = matcher_blind_spots(user->pairs);
    } else if (user->clients != NULL) {
        ordered->spots = tracer_blind_spots(user->clients);
    }
    ordered->connections = streams_new(counts, ordered->spots, take_stream_message, ordered);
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
    if (ordered->user.clients != NULL && whole == NULL) {
        tracer_take_packet(ordered->user.clients, &found, kind, when, false);
    }
    return whole;
}

static bool is_observation(const event *next)
{
    return next->kind == PACKET_DATAGRAM && !next->is_for_tracer_alone;
}

static void prefetch_contents(const event *coming)
{
    if (!is_observation(coming)) {
        prefetch_line(cursor_here(&coming->found.in));
    } else if (coming->observed.question_count > 0) {
        prefetch_line(coming->observed.questions);
    }
}

static void prefetch_from_tables(const ordered_stage *ordered, const observation *coming)
{
    if (ordered->user.pairs != NULL) {
        matcher_prefetch(ordered->user.pairs, &coming->message, &coming->tuple);
    }
    if (ordered->user.clients != NULL && observation_asks_for_uri(coming)) {
        if (coming->answer.bytes != NULL) {
            tracer_prefetch_for_answer(ordered->user.clients, &coming->answer);
        } else {
            tracer_prefetch_for_query(ordered->user.clients, observation_client(coming),
                                      coming->name_hash);
        }
    }
    if (ordered->user.prefetch != NULL) {
        ordered->user.prefetch(coming, ordered->user.context);
    }
}

/* The events may have been made on another core, so each is fetched in stages before its turn. */
static void look_ahead(const ordered_stage *ordered, const event *coming, size_t count)
{
    if (count > AHEAD_OBSERVATION) {
        prefetch_bytes(&coming[AHEAD_OBSERVATION], sizeof(event));
    }
    if (count > AHEAD_CONTENTS) {
        prefetch_contents(&coming[AHEAD_CONTENTS]);
    }
    if (count > AHEAD_TABLES && is_observation(&coming[AHEAD_TABLES])) {
        prefetch_from_tables(ordered, &coming[AHEAD_TABLES].observed);
    }
}

static void take_event(ordered_stage *ordered, event *next, bool reassembled)
{
    if (is_observation(next)) {
        deliver(ordered, &next->observed, next->sender, reassembled);
        return;
    }
    if (ordered->user.clients != NULL) {
        tracer_take_packet(ordered->user.clients, &next->found, next->kind, next->stamp, false);
    }
    if (next->kind == PACKET_SEGMENT) {
        streams_add(ordered->connections, &next->found, next->stamp);
    }
    event *whole = next->kind == PACKET_FRAGMENT ? reassemble(ordered, next) : NULL;
    if (whole != NULL) {
        take_event(ordered, whole, true);
    }
}

void ordered_stage_take(ordered_stage *ordered, const batch *frames, parallel_stage *decoded,
                        message_queue *kept)
{
    batch_watch watch = {.clients = ordered->user.clients, .frames = frames, .decoded = decoded};
    ordered->kept = kept;
    if (frames->begins_input && ordered->spots != NULL && ordered->last_time != 0 &&
        time_distance(ordered->last_time, frames->frames[0].stamp.time) > CLIENT_WAIT) {
        blind_spots_add_hole(ordered->spots, ordered->last_time);
    }
    if (frames->count > 0) {
        ordered->last_time = frames->frames[frames->count - 1].stamp.time;
    }
    for (size_t at = 0; at < decoded->count; at++) {
        event *next = &decoded->events[at];
        look_ahead(ordered, next, decoded->count - at);
        if (watch.clients != NULL && watch.frame < next->frame) {
            batch_watch_until(&watch, next->frame);
        }
        watch.frame = next->frame + 1;
        take_event(ordered, next, false);
    }
    if (watch.clients != NULL) {
        batch_watch_until(&watch, frames->count);
    }
    if (ordered->user.tick != NULL) {
        ordered->user.tick(frames->count > 0 ? frames->frames[frames->count - 1].stamp.time : 0,
                           ordered->user.context);
    }
}
