/* generate WORKLOAD EXCHANGES ROUNDS: writes a pcap file to standard output, and what it
 * holds to standard error, as JSON. Each round has the same exchanges, at later times. */
#include "traffic.h"

#include <glib.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* The wheel has a slot for every 50 microseconds, and each exchange is over within its 128 ms. */
enum { SPACING = 50, WHEEL_SLOTS = 2560, START_TIME = 1790000000 };

static const struct {
    const char *name;
    unsigned slots; /* from one exchange to the next */
} workloads[WORKLOAD_COUNT] = {
    {"resolver", 1}, {"dense", 1}, {"mixed", 2}, {"forwarder", 10}, {"hot-name", 20}};

enum { FIN = 1, SYN = 2, PSH = 8, ACK = 16 };

typedef struct {
    uint64_t packets;
    uint64_t queries;
    uint64_t responses;
} totals;

static totals type_sums;
static totals ours[2];
static uint64_t records[2];
static uint64_t distinct[2];
static bool set_seen[SITES][SERVICE_COUNT];

static uint8_t server_port(const exchange *pair)
{
    return pair->type != 0 ? DNS_PORT : KDC_PORT;
}

static void put_addresses(buffer *out, const exchange *pair, bool from_client)
{
    for (int end = 0; end < 2; end++) {
        if ((end == 0) != from_client) {
            put_server(out, pair->ipv6, server_port(pair));
        } else if (pair->ipv6) {
            put_number(out, UINT64_C(0x20010db8) << 32 | pair->client, 8);
            put_number(out, pair->client * UINT64_C(0x9e3779b97f4a7c15), 8);
        } else { /* the clients are in the range for benchmarks (RFC 2544) */
            put_number(out, UINT32_C(0xc6120000) + pair->client, 4);
        }
    }
}

static void put_ip(buffer *out, const exchange *pair, bool from_client, size_t size)
{
    uint8_t protocol = pair->tcp ? 6 : 17;
    put(out, "\0\0\x5e\0\x53\1\0\0\x5e\0\x53\2", 12);
    if (pair->ipv6) {
        put(out, "\x86\xdd\x60\0\0\0", 6);
        put_number(out, size << 16 | (size_t)protocol << 8 | 64, 4);
    } else {
        put(out, "\x08\0\x45\0", 4);
        put_number(out, (20 + size) << 16 | pair->id, 4);
        put_number(out, UINT64_C(0x400040) << 24 | (uint64_t)protocol << 16, 6);
    }
    put_addresses(out, pair, from_client);
}

/* `sent` is how far the client and the server have got in their TCP streams. */
static void write_packet(uint64_t time, const exchange *pair, bool from_client, unsigned flags,
                         const buffer *data, uint32_t sent[2])
{
    size_t size = data != NULL ? data->size : 0;
    buffer out;
    out.size = 0;
    put_ip(&out, pair, from_client, size + (pair->tcp ? 20U + (size > 0 ? 2 : 0) : 8));
    put_number(&out, from_client ? pair->port : server_port(pair), 2);
    put_number(&out, from_client ? server_port(pair) : pair->port, 2);
    if (pair->tcp) {
        put_number(&out, pair->sequence + sent[!from_client], 4);
        put_number(&out, pair->sequence + sent[from_client], 4);
        put_number(&out, UINT64_C(0x5000ffff00000000) | (uint64_t)flags << 48, 8);
        put_number(&out, size, size > 0 ? 2 : 0);
        sent[!from_client] += size > 0 ? (uint32_t)size + 2 : (flags & (SYN | FIN)) != 0;
    } else {
        put_number(&out, (size + 8) << 16, 4);
    }
    uint32_t length = (uint32_t)(out.size + size);
    uint32_t header[] = {(uint32_t)(START_TIME + time / 1000000), (uint32_t)(time % 1000000),
                         length, length};
    fwrite(header, sizeof header, 1, stdout);
    fwrite(out.bytes, out.size, 1, stdout);
    if (size > 0) {
        fwrite(data->bytes, size, 1, stdout);
    }
    type_sums.packets++;
}

typedef struct {
    exchange made;
    uint32_t sent[2];
} under_way;

static void write_query(uint64_t time, under_way *waiting)
{
    const exchange *pair = &waiting->made;
    buffer query;
    query.size = 0;
    write_message(&query, pair, false);
    if (pair->tcp) {
        write_packet(time, pair, true, SYN, NULL, waiting->sent);
        write_packet(time, pair, false, SYN | ACK, NULL, waiting->sent);
        write_packet(time, pair, true, ACK, NULL, waiting->sent);
    }
    write_packet(time, pair, true, PSH | ACK, &query, waiting->sent);
    type_sums.queries += pair->type != 0;
    ours[pair->type == TYPE_DOA].queries += pair->type >= TYPE_URI;
}

static void write_response(uint64_t time, under_way *waiting)
{
    const exchange *pair = &waiting->made;
    buffer response;
    response.size = 0;
    write_message(&response, pair, true);
    write_packet(time, pair, false, PSH | ACK, &response, waiting->sent);
    if (pair->tcp) {
        write_packet(time, pair, true, FIN | ACK, NULL, waiting->sent);
        write_packet(time, pair, false, FIN | ACK, NULL, waiting->sent);
        write_packet(time, pair, true, ACK, NULL, waiting->sent);
    }
    type_sums.responses += pair->type != 0;
    if (pair->type >= TYPE_URI) {
        int kind = pair->type == TYPE_DOA;
        ours[kind].responses++;
        records[kind] += pair->records;
        distinct[kind] += set_seen[pair->subject][pair->service] ? 0 : pair->records;
        set_seen[pair->subject][pair->service] |= pair->records > 0;
    }
}

static void begin(GArray **wheel, uint64_t tick, exchange pair)
{
    under_way waiting = {.made = pair};
    write_query(tick * SPACING, &waiting);
    if (pair.answered) {
        g_array_append_val(wheel[(tick + pair.latency / SPACING) % WHEEL_SLOTS], waiting);
    }
}

static void write_exchanges(workload kind, uint64_t exchanges, uint64_t rounds)
{
    GArray *wheel[WHEEL_SLOTS];
    for (size_t slot = 0; slot < WHEEL_SLOTS; slot++) {
        wheel[slot] = g_array_new(FALSE, FALSE, sizeof(under_way));
    }
    const unsigned slots = workloads[kind].slots;
    for (uint64_t tick = 0; tick < exchanges * rounds * slots + WHEEL_SLOTS; tick++) {
        GArray *due = wheel[tick % WHEEL_SLOTS];
        for (guint at = 0; at < due->len; at++) {
            under_way *waiting = &g_array_index(due, under_way, at);
            write_response(tick * SPACING, waiting);
            if (waiting->made.next != THEN_NOTHING) {
                begin(wheel, tick, exchange_after(&waiting->made));
            }
        }
        g_array_set_size(due, 0);
        uint64_t number = tick / slots;
        if (tick % slots == 0 && number < exchanges * rounds) {
            exchange pair = exchange_of(number % exchanges, kind);
            pair.sequence += (uint32_t)(number / exchanges * 300);
            begin(wheel, tick, pair);
        }
    }
    for (size_t slot = 0; slot < WHEEL_SLOTS; slot++) {
        g_array_unref(wheel[slot]);
    }
}

static void report(void)
{
#define N "%" G_GUINT64_FORMAT
    fprintf(stderr,
            "{\"packets\": " N ", \"dns\": {\"queries\": " N ", \"responses\": " N
            ", \"malformed\": 0}",
            type_sums.packets, type_sums.queries, type_sums.responses);
    for (int kind = 0; kind < 2; kind++) {
        const totals *sums = &ours[kind];
        fprintf(stderr,
                ", \"%s\": {\"queries\": " N ", \"responses\": " N ", \"answered\": " N
                ", \"unanswered\": " N ", \"records\": " N ", \"distinct\": " N "}",
                kind == 0 ? "uri" : "doa", sums->queries, sums->responses, sums->responses,
                sums->queries - sums->responses, records[kind], distinct[kind]);
    }
    fprintf(stderr, ", \"complete\": true}\n");
}

int main(int count, char **arguments)
{
    static const uint32_t file_header[] = {
        0xa1b2c3d4, G_BYTE_ORDER == G_LITTLE_ENDIAN ? 0x40002 : 0x20004, 0, 0, 262144, 1};
    workload kind = 0;
    while (count == 4 && kind < WORKLOAD_COUNT && strcmp(workloads[kind].name, arguments[1]) != 0) {
        kind++;
    }
    if (count != 4 || kind == WORKLOAD_COUNT) {
        fprintf(stderr,
                "usage: generate resolver|dense|mixed|forwarder|hot-name EXCHANGES ROUNDS\n");
        return 2;
    }
    fwrite(file_header, sizeof file_header, 1, stdout);
    write_exchanges(kind, strtoull(arguments[2], NULL, 10), strtoull(arguments[3], NULL, 10));
    report();
    return fflush(stdout) != 0 || ferror(stdout) != 0;
}
