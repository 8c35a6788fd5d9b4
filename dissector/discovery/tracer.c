#include "discovery/tracer.h"

#include "discovery/contacts.h"
#include "discovery/queries.h"

struct tracer {
    roster all;
    matcher *pairs;
};

tracer *tracer_new(const tracer_plan *plan)
{
    tracer *trace = g_new(tracer, 1);
    roster_init(&trace->all, plan);
    trace->pairs = queries_new_matcher();
    return trace;
}

watch_list *tracer_watch_list(tracer *trace)
{
    return trace->all.list;
}

void tracer_advance(tracer *trace, uint64_t time)
{
    roster_advance(&trace->all, time);
}

static void take_message(tracer *trace, const uridoa_message *message, const route *way,
                         link_sender sender, stamp when, bool begins)
{
    const watch_list *list = trace->all.list;
    bool unicast = way->transport == TRANSPORT_UDP || way->transport == TRANSPORT_TCP;
    begins &= message->question_type == URIDOA_TYPE_URI;
    if (unicast && message->opcode == URIDOA_OPCODE_QUERY && message->end > 0 &&
        way->source_kind != SOURCE_TEXT &&
        ((begins && list->admits) || watch_list_has_either(list, way))) {
        roster_advance(&trace->all, when.time);
        queries_take(&trace->all, trace->pairs, message, way, sender, when, begins);
    }
}

void tracer_take_packet(tracer *trace, const packet *found, packet_kind kind, stamp when,
                        bool begins)
{
    contact seen;
    if (kind == PACKET_DATAGRAM) {
        uridoa_message message;
        route way = packet_route(found, datagram_transport(found));
        packet_open_message(found, &message);
        take_message(trace, &message, &way, packet_link_sender(found), when, begins);
    } else if (contact_read(&seen, found, kind) &&
               (route_uses_port(&seen.way, KERBEROS_PORT) ||
                watch_list_has_either(trace->all.list, &seen.way))) {
        roster_advance(&trace->all, when.time);
        contacts_take(&trace->all, &seen, when);
    }
}

void tracer_take_stream_message(tracer *trace, const uridoa_message *message, const route *way,
                                stamp when, bool begins)
{
    if (trace->all.list->admits) {
        watch_list_remember_all(trace->all.list, message);
    }
    take_message(trace, message, way, (link_sender){0}, when, begins);
}

tracer_result tracer_finish(tracer *trace, uint64_t time)
{
    roster_finish(&trace->all, time);
    matcher_free(trace->pairs);
    tracer_result result = trace->all.result;
    g_free(trace);
    return result;
}
