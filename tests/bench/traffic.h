/* The benchmark's traffic. Everything about an exchange follows from its number and the seed. */
#ifndef BENCH_TRAFFIC_H
#define BENCH_TRAFFIC_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum { SITES = 50000, SET_SIZE_MOST = 3, MESSAGE_SIZE_MOST = 4096 };
enum { TYPE_A = 1, TYPE_AAAA = 28, TYPE_URI = 256, TYPE_DOA = 259 };

typedef struct {
    uint32_t subject; /* a site for our types, else a host */
    uint32_t client;
    uint32_t latency; /* microseconds */
    uint32_t sequence;
    uint16_t type;
    uint16_t id;
    uint16_t port;
    uint8_t records; /* in the answer; 0 for a negative one */
    bool ipv6;
    bool tcp;
    bool answered;
} exchange;

typedef struct {
    uint8_t bytes[MESSAGE_SIZE_MOST];
    size_t size;
} buffer;

void put(buffer *out, const void *bytes, size_t size);
void put_number(buffer *out, uint64_t value, size_t size);

/* `dense` makes every exchange one of our types; otherwise one in a hundred is. */
exchange exchange_of(uint64_t number, bool dense);

void write_message(buffer *out, const exchange *one, bool response);

#endif
