#include "discovery/tracer.h"

#include "discovery/clients/events.h"
#include "discovery/clients/queries.h"

struct tracer {
    discovery_table discoveries;
    matcher *own_pairs; /* NULL if the config has a matcher */
    /* Of the last segment of DNS over TCP. The messages that it completes come after it. */
    uint64_t segment_frame;
    link_sender segment_sender;
};

tracer *tracer_new(const tracer_config *config)
{
    tracer *trace = g_new0(tracer, 1);
    discovery_table_init(&trace->discoveries, config);
    if (config->pairs == NULL) {
        trace->discoveries.config.pairs = trace->own_pairs =
            matcher_new(sizeof(traced_exchange), NULL, NULL);
    }
    return trace;
}

const watch_list *tracer_watch_list(const tracer *trace)
{
    return trace->discoveries.index.list;
}

address_history *tracer_address_history(tracer *trace)
{
    return &trace->discoveries.history;
}

blind_spots *tracer_blind_spots(tracer *trace)
{
    return matcher_blind_spots(trace->discoveries.config.pairs);
}

void tracer_advance(tracer *trace, uint64_t time)
{
    discovery_table_advance(&trace->discoveries, time);
}

void tracer_prefetch_for_query(tracer *trace, const address *client, uint64_t name_hash)
{
    clients_prefetch(&trace->discoveries.index, client, name_hash);
}

void tracer_prefetch_for_answer(tracer *trace, const bare_answer *answer)
{
    hash_index_prefetch(&trace->discoveries.answers.index, answer->hash, 4 * (size_t)CACHE_LINE);
    prefetch_bytes(answer->bytes, answer->size);
}

void tracer_take_message(tracer *trace, const traced_message *taken)
{
    const uridoa_message *message = taken->message;
    const flow_tuple *tuple = taken->tuple;
    if ((tuple->transport != TRANSPORT_UDP && tuple->transport != TRANSPORT_TCP) ||
        message->opcode != URIDOA_OPCODE_QUERY || message->end == 0 ||
        tuple->source_kind == SOURCE_TEXT) {
        return;
    }
    const address *client =
        (message->flags & URIDOA_FLAG_QR) != 0 ? &tuple->destination : &tuple->source;
    address_history_take(&trace->discoveries.history, message, taken->when.frame);
    if (trace->discoveries.history.wants_queries &&
        taken->when.frame <= trace->discoveries.history.last_frame) {
        host_lookups_take(&trace->discoveries.host_lookups, message, tuple, taken->when);
    }
    if ((taken->begins && message->question_type == URIDOA_TYPE_URI) ||
        message_seeks_kdc(message) ||
        watch_list_wants_message(trace->discoveries.index.list, watch_slot_of(client),
                                 watch_question_slot(message))) {
        discovery_table_advance(&trace->discoveries, taken->when.time);
        traced_message sent = *taken;
        if (tuple->transport == TRANSPORT_TCP && taken->when.frame == trace->segment_frame) {
            sent.sender.hop_limit = trace->segment_sender.hop_limit;
        }
        queries_take(&trace->discoveries, &sent);
    }
}

/* True if a segment of DNS over TCP may belong to a discovery. At a resolver, nearly none does. */
static bool wants_segment(const watch_list *list, const packet *segment)
{
    return watch_list_wants_message(list, watch_slot(segment->source, segment->address_size),
                                    WATCH_NO_NAME) ||
           watch_list_wants_message(list, watch_slot(segment->destination, segment->address_size),
                                    WATCH_NO_NAME);
}

static bool wants_event(const watch_list *list, const packet_event *pkt)
{
    return port_is_of_kerberos(pkt->tuple.destination_port) ||
           watch_list_has(list, watch_slot_of(&pkt->tuple.source)) ||
           watch_list_has(list, watch_slot_of(&pkt->tuple.destination));
}

void tracer_take_packet(tracer *trace, const packet *found, packet_kind kind, stamp when,
                        bool begins)
{
    if (kind == PACKET_DATAGRAM) {
        uridoa_message message;
        flow_tuple tuple = packet_tuple(found, datagram_transport(found));
        packet_open_message(found, &message);
        tracer_take_message(trace, &(traced_message){&message, &tuple, packet_link_sender(found),
                                                     when, begins, NULL, NULL});
        return;
    }
    if (kind == PACKET_SEGMENT) {
        trace->segment_frame = when.frame;
        trace->segment_sender = packet_link_sender(found);
    } else if (kind == PACKET_SKIPPED && found->protocol != 0) {
        address_history_note_other_packet(&trace->discoveries.history, when.frame);
    }
    packet_event pkt;
    const watch_list *list = trace->discoveries.index.list;
    if (kind == PACKET_SEGMENT ? wants_segment(list, found) && packet_event_read(&pkt, found, kind)
                               : packet_event_read(&pkt, found, kind) && wants_event(list, &pkt)) {
        discovery_table_advance(&trace->discoveries, when.time);
        events_take(&trace->discoveries, &pkt, kind == PACKET_SEGMENT, when);
    }
}

void tracer_preview(tracer *trace, uint64_t time)
{
    discovery_table_preview(&trace->discoveries, time);
}

tracer_result tracer_finish(tracer *trace, uint64_t time)
{
    discovery_table_finish(&trace->discoveries, time);
    tracer_result result = trace->discoveries.result;
    if (trace->own_pairs != NULL) {
        result.pairing = matcher_free(trace->own_pairs);
    }
    g_free(trace);
    return result;
}
