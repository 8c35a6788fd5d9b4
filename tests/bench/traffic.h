/* The benchmark's traffic. Everything about an exchange follows from its number and the seed. */
#ifndef BENCH_TRAFFIC_H
#define BENCH_TRAFFIC_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum { SITES = 50000, SET_SIZE_MOST = 3, MESSAGE_SIZE_MOST = 4096 };
enum { TYPE_A = 1, TYPE_AAAA = 28, TYPE_URI = 256, TYPE_DOA = 259 };
enum { NXDOMAIN = 3, SERVFAIL = 2 };

/* docs/performance.md describes each. */
typedef enum { RESOLVER, DENSE, MIXED, FORWARDER, HOT_NAME, WORKLOAD_COUNT } workload;

/* What the client does once it has its response. */
typedef enum { THEN_NOTHING, THEN_FALL_BACK, THEN_RESOLVE, THEN_LOG_IN, THEN_REQUEST } sequel;

typedef struct {
    uint32_t subject; /* a site for URI, DOA and a target's address; else a host */
    uint32_t client;
    uint32_t latency; /* microseconds */
    uint32_t sequence;
    uint16_t type; /* 0 for a Kerberos request */
    uint16_t id;
    uint16_t port;
    uint8_t service;
    uint8_t records; /* in the answer */
    uint8_t rcode;
    sequel next;
    bool is_for_target;
    bool ipv6;
    bool tcp;
    bool answered;
} exchange;

enum { SERVICE_WEB, SERVICE_KERBEROS, SERVICE_KPASSWD, SERVICE_KADMIN, SERVICE_COUNT };

typedef struct {
    uint8_t bytes[MESSAGE_SIZE_MOST];
    size_t size;
} buffer;

void put(buffer *out, const void *bytes, size_t size);
void put_number(buffer *out, uint64_t value, size_t size);

/* The address of a server, which ends in the number of its port. */
enum { DNS_PORT = 53, KDC_PORT = 88 };
void put_server(buffer *out, bool ipv6, uint8_t number);

exchange exchange_of(uint64_t number, workload kind);

/* The client's next exchange. `before` must have a sequel. */
exchange exchange_after(const exchange *before);

void write_message(buffer *out, const exchange *pair, bool response);

#endif
