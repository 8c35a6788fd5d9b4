#include "analysis/assembler.h"

#include "packet/fragments.h"
#include "packet/streams.h"

#include <glib.h>

struct assembler {
    sieve mesh; /* for what reassembly yields */
    fragments *datagrams;
    streams *connections;
    observer *observe;
    void *context;
};

static void take_stream_message(const payload *message, void *context)
{
    assembler *bench = context;
    examiner *desk = &bench->mesh.desk;
    observation seen;
    if (examiner_screen(desk, message, &seen.message) && examiner_observe(desk, message, &seen)) {
        bench->observe(&seen, bench->context);
    }
    scratch_reset(&desk->memory);
}

assembler *assembler_new(const interest *wanted, const port_set *ports, observer *observe,
                         void *context)
{
    assembler *bench = g_new(assembler, 1);
    sieve_init(&bench->mesh, wanted, ports);
    uint64_t *counts = bench->mesh.desk.seen->counts;
    bench->datagrams = fragments_new(counts);
    bench->connections = streams_new(counts, take_stream_message, bench);
    bench->observe = observe;
    bench->context = context;
    return bench;
}

void assembler_finish(assembler *bench, census *total)
{
    fragments_free(bench->datagrams);
    streams_free(bench->connections);
    sieve_finish(&bench->mesh, total);
    g_free(bench);
}

/* What a whole datagram holds, or NULL. In a tunnel, that may be another fragment. */
static const event *reassemble(assembler *bench, const event *fragment)
{
    packet found = fragment->found;
    stamp when = fragment->stamp;
    uint8_t protocol = 0;
    sieve_reset(&bench->mesh);
    if (fragments_add(bench->datagrams, &found, when, &protocol)) {
        sieve_packet(&bench->mesh, &found, packet_decode_payload(&found, protocol), when);
    }
    return bench->mesh.count > 0 ? &bench->mesh.events[0] : NULL;
}

void assembler_take(assembler *bench, const sieve *sifted)
{
    for (size_t at = 0; at < sifted->count; at++) {
        const event *next = &sifted->events[at];
        while (next != NULL && next->kind == PACKET_FRAGMENT) {
            next = reassemble(bench, next);
        }
        if (next != NULL && next->kind == PACKET_DATAGRAM) {
            bench->observe(&next->seen, bench->context);
        } else if (next != NULL) {
            streams_add(bench->connections, &next->found, next->stamp);
        }
    }
}
