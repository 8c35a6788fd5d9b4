#include "analysis/assembler.h"

#include "packet/fragments.h"
#include "packet/streams.h"

#include <glib.h>

struct assembler {
    sieve mesh; /* for what reassembly yields */
    fragments *datagrams;
    streams *connections;
    consumer user;
    trail *kept; /* for the user's follower, if it has one */
};

static void deliver(assembler *bench, const observation *seen, bool reassembled)
{
    bench->user.observe(seen, bench->user.context);
    if (bench->user.follower != NULL) {
        (reassembled ? trail_add_copy : trail_add)(bench->kept, seen);
    }
}

static void take_stream_message(const payload *message, const route *way, stamp when, void *context)
{
    assembler *bench = context;
    examiner *desk = &bench->mesh.desk;
    observation seen;
    seen.route = *way;
    seen.stamp = when;
    if (examiner_screen(desk, message, false, &seen) && examiner_observe(desk, message, &seen)) {
        deliver(bench, &seen, true);
    }
    scratch_reset(&desk->memory);
}

assembler *assembler_new(const interest *wanted, const port_set *ports, const consumer *user)
{
    assembler *bench = g_new(assembler, 1);
    sieve_init(&bench->mesh, wanted, ports);
    uint64_t *counts = bench->mesh.desk.seen->counts;
    bench->datagrams = fragments_new(counts);
    bench->connections = streams_new(counts, take_stream_message, bench);
    bench->user = *user;
    return bench;
}

void assembler_finish(assembler *bench, trail *kept, census *total)
{
    bench->kept = kept;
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

/* The events were made on another core, so they too must be fetched. */
static void fetch_event(const assembler *bench, const event *coming)
{
    if (coming->kind == PACKET_DATAGRAM) {
        if (coming->seen.question_count > 0) {
            fetch_bytes(coming->seen.questions, CACHE_LINE);
        }
        if (bench->user.follower == NULL) {
            observation_fetch_records(&coming->seen);
        }
    } else {
        __builtin_prefetch(coming->found.addresses);
        __builtin_prefetch(cursor_here(&coming->found.in));
    }
}

static void forewarn(const assembler *bench, const sieve *sifted, size_t at, fetch_step step)
{
    if (bench->user.forewarn != NULL && at < sifted->count &&
        sifted->events[at].kind == PACKET_DATAGRAM) {
        bench->user.forewarn(&sifted->events[at].seen, step, bench->user.context);
    }
}

void assembler_take(assembler *bench, const sieve *sifted, trail *kept)
{
    bench->kept = kept;
    for (size_t at = 0; at < sifted->count; at++) {
        fetch_bytes(&sifted->events[MIN(at + 4 * FETCH_DISTANCE, sifted->count - 1)],
                    sizeof(event));
        fetch_event(bench, &sifted->events[MIN(at + 3 * FETCH_DISTANCE, sifted->count - 1)]);
        forewarn(bench, sifted, at + 2 * FETCH_DISTANCE, FETCH_SLOT);
        forewarn(bench, sifted, at + FETCH_DISTANCE, FETCH_ENTRY);
        const event *next = &sifted->events[at];
        while (next != NULL && next->kind == PACKET_FRAGMENT) {
            next = reassemble(bench, next);
        }
        if (next != NULL && next->kind == PACKET_DATAGRAM) {
            deliver(bench, &next->seen, next != &sifted->events[at]);
        } else if (next != NULL) {
            streams_add(bench->connections, &next->found, next->stamp);
        }
    }
}
