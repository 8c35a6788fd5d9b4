#include "discovery/clients/tracer.h"

#include "base/hash.h"
#include "discovery/clients/contacts.h"
#include "discovery/clients/queries.h"

struct tracer {
    roster all;
    matcher *pairs;
    idle_lookups *idle; /* NULL until the first */
    uint64_t now;
};

tracer *tracer_new(const tracer_plan *plan)
{
    tracer *trace = g_new0(tracer, 1);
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
    trace->now = time;
    if (trace->idle != NULL) {
        idle_lookups_advance(trace->idle, time);
    }
    roster_advance(&trace->all, time);
}

static void take_woken(const uri_message *woken, waking stage, void *context)
{
    tracer *trace = context;
    followed *one = queries_take(&trace->all, trace->pairs, woken->message, woken->way,
                                 woken->sender, woken->when, true);
    if (one != NULL && stage != WOKEN_BEFORE_RESPONSE &&
        (stage == WOKEN_TO_END ||
         time_distance(woken->when.time, trace->now) > LIMIT_DISCOVERY_WAIT)) {
        roster_end_idle(&trace->all, one, trace->now);
    }
}

static const address *client_of(const uridoa_message *message, const route *way)
{
    return (message->flags & URIDOA_FLAG_QR) != 0 ? &way->destination : &way->source;
}

static bool stands_alone(const uri_message *seen, void *context)
{
    const tracer *trace = context;
    return queries_stands_alone(&trace->all, seen->message, client_of(seen->message, seen->way),
                                seen->when.time);
}

static void wake(tracer *trace, const address *client, wake_choice choice)
{
    if (trace->idle != NULL && watch_list_has_idle(trace->all.list, watch_slot_of(client))) {
        idle_lookups_wake(trace->idle, client, choice);
    }
}

static void wake_for_message(tracer *trace, const uridoa_message *message, const route *way)
{
    uint16_t type = message->question_type;
    uint32_t slot = watch_question_slot(message);
    if (type == URIDOA_TYPE_URI) {
        uridoa_name name = queries_question_name(message);
        wake(trace, client_of(message, way),
             (wake_choice){WAKE_BY_NAME, hash_bytes(name.wire, name.length)});
    } else if (slot == WATCH_ANY_NAME) {
        wake(trace, client_of(message, way), (wake_choice){WAKE_ALL, 0});
    } else if ((type == URIDOA_TYPE_A || type == URIDOA_TYPE_AAAA) &&
               watch_list_has_name(trace->all.list, slot)) {
        wake(trace, client_of(message, way), (wake_choice){WAKE_BY_HOST, slot});
    }
}

static bool is_followed(const uridoa_message *message, const route *way)
{
    return (way->transport == TRANSPORT_UDP || way->transport == TRANSPORT_TCP) &&
           message->opcode == URIDOA_OPCODE_QUERY && message->end > 0 &&
           way->source_kind != SOURCE_TEXT;
}

static void take_message(tracer *trace, const uridoa_message *message, const route *way,
                         link_sender sender, stamp when, bool begins)
{
    if (!is_followed(message, way)) {
        return;
    }
    trace->now = when.time;
    wake_for_message(trace, message, way);
    begins &= message->question_type == URIDOA_TYPE_URI;
    if (begins || watch_list_has(trace->all.list, watch_slot_of(client_of(message, way)))) {
        tracer_advance(trace, when.time);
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
    } else if (contact_read(&seen, found, kind)) {
        trace->now = when.time;
        if (kind != PACKET_SEGMENT) {
            wake(trace, &seen.way.source, (wake_choice){WAKE_ALL, 0});
            wake(trace, &seen.way.destination, (wake_choice){WAKE_ALL, 0});
        }
        if (route_uses_port(&seen.way, KERBEROS_PORT) ||
            watch_list_has_either(trace->all.list, &seen.way)) {
            tracer_advance(trace, when.time);
            contacts_take(&trace->all, &seen, when);
        }
    }
}

void tracer_take_stream_message(tracer *trace, const uridoa_message *message, const route *way,
                                stamp when, bool begins)
{
    if (when.frame <= trace->all.list->last_address_frame) {
        watch_list_remember_all(trace->all.list, message);
    }
    take_message(trace, message, way, (link_sender){0}, when, begins);
}

void tracer_fetch_lookup(const tracer *trace, const uri_message *coming)
{
    if (trace->idle != NULL) {
        idle_lookups_fetch(trace->idle, coming);
    }
}

void tracer_take_lookup(tracer *trace, const uri_message *seen)
{
    const uridoa_message *message = seen->message;
    if (trace->idle == NULL) {
        trace->idle =
            idle_lookups_new(trace->all.list, &(idle_plan){take_woken, stands_alone, trace,
                                                           !trace->all.plan.counts_idle});
    }
    trace->now = seen->when.time;
    /* This may wake a lookup that the message goes on with. */
    idle_lookups_advance(trace->idle, seen->when.time);
    if (is_followed(message, seen->way) && uridoa_message_is_complete(message) &&
        message->counts[URIDOA_QUESTION] == 1 && idle_lookups_take(trace->idle, seen)) {
        trace->all.responses_captured |= (message->flags & URIDOA_FLAG_QR) != 0;
    } else {
        take_message(trace, message, seen->way, seen->sender, seen->when, true);
    }
}

tracer_result tracer_finish(tracer *trace, uint64_t time)
{
    trace->now = time;
    idle_result idle = trace->idle != NULL ? idle_lookups_finish(trace->idle) : (idle_result){0, 0};
    roster_finish(&trace->all, time);
    matcher_free(trace->pairs);
    tracer_result result = trace->all.result;
    result.idle = idle.stayed_idle;
    result.dropped += idle.dropped;
    g_free(trace);
    return result;
}
