#include "traffic.h"

#include <stdio.h>
#include <string.h>

enum {
    SEED = 7553,
    CLIENTS = 130000,
    MIXED_CLIENTS = 20000,
    FORWARDED_SITES = 5000,
    HOSTS = 1250000,
    DOA_DATA_MOST = 650,
    POINTER = 0xc000,
    QUESTION = 12
};

/* SplitMix64. */
static uint64_t next_random(uint64_t *state)
{
    uint64_t value = *state += UINT64_C(0x9e3779b97f4a7c15);
    value = (value ^ value >> 30) * UINT64_C(0xbf58476d1ce4e5b9);
    value = (value ^ value >> 27) * UINT64_C(0x94d049bb133111eb);
    return value ^ value >> 31;
}

static uint32_t below(uint64_t *state, uint32_t bound)
{
    return (uint32_t)(next_random(state) % bound);
}

static uint64_t state_of(uint64_t number, uint64_t purpose)
{
    uint64_t state = (number << 8 | purpose) ^ (uint64_t)SEED << 48;
    return next_random(&state);
}

void put(buffer *out, const void *bytes, size_t size)
{
    memcpy(out->bytes + out->size, bytes, size);
    out->size += size;
}

void put_number(buffer *out, uint64_t value, size_t size)
{
    while (size-- > 0) {
        out->bytes[out->size++] = (uint8_t)(value >> 8 * size);
    }
}

/* The cube makes a few sites popular: the first 1% of them get 22% of the lookups. A third of the
 * sites have DOA records, a third a web server, and a third the three Kerberos services. */
static void ask_for_site(exchange *pair, uint64_t *state, uint32_t sites)
{
    double place = below(state, 1U << 30) / (double)(1U << 30);
    pair->subject = (uint32_t)(place * place * place * sites);
    pair->type = pair->subject % 3 == 2 ? TYPE_DOA : TYPE_URI;
    pair->service = pair->subject % 3 == 1 ? SERVICE_KERBEROS + below(state, 3) : SERVICE_WEB;
    pair->records = (uint8_t)(1 + state_of(pair->subject, 1) % SET_SIZE_MOST);
}

static void ask_for_host(exchange *pair, uint64_t *state)
{
    pair->subject = below(state, HOSTS);
    pair->type = below(state, 3) == 0 ? TYPE_AAAA : TYPE_A;
    pair->records = (uint8_t)(pair->subject % 6 == 0 ? 0 : 1 + pair->subject % 3);
    pair->rcode = pair->records == 0 ? NXDOMAIN : 0;
}

/* In a hundred lookups for Kerberos, one gets an error, one falls back, and four lead to a login.
 */
static void add_trouble(exchange *pair, uint32_t draw)
{
    if (pair->service == SERVICE_WEB || draw > 5) {
        return;
    }
    pair->service = draw == 1 ? SERVICE_KPASSWD : SERVICE_KERBEROS;
    pair->records = draw > 1 ? pair->records : 0;
    pair->rcode = draw == 0 ? SERVFAIL : 0;
    pair->next = draw > 1 ? THEN_LOG_IN : (draw == 1 ? THEN_FALL_BACK : THEN_NOTHING);
}

exchange exchange_of(uint64_t number, workload kind)
{
    static const uint32_t clients[WORKLOAD_COUNT] = {CLIENTS, CLIENTS, MIXED_CLIENTS, 1, 1};
    uint64_t state = state_of(number, 0);
    exchange pair = {.client = 1 + below(&state, clients[kind])};
    pair.ipv6 = pair.client % 4 == 0;
    pair.tcp = below(&state, 100) < 3 && clients[kind] > 1;
    pair.answered = pair.tcp || below(&state, 200) != 0;
    pair.id = (uint16_t)below(&state, 65536);
    pair.port = (uint16_t)(10000 + below(&state, 55000));
    pair.sequence = (uint32_t)next_random(&state);
    pair.latency = 200 + below(&state, below(&state, 5) == 0 ? 80000 : 800);
    if ((kind == RESOLVER && below(&state, 100) != 0) || (kind == FORWARDER && number % 2 != 0)) {
        ask_for_host(&pair, &state);
    } else if (kind == HOT_NAME) {
        pair.subject = 1;
        pair.type = TYPE_URI;
        pair.service = SERVICE_KERBEROS;
        pair.records = 1;
        pair.next = THEN_RESOLVE;
    } else {
        ask_for_site(&pair, &state, kind == FORWARDER ? FORWARDED_SITES : SITES);
    }
    if (kind == MIXED) {
        add_trouble(&pair, below(&state, 100));
    }
    return pair;
}

exchange exchange_after(const exchange *before)
{
    exchange pair = {.subject = before->subject,
                     .client = before->client,
                     .latency = 400,
                     .sequence = before->sequence,
                     .id = before->id + 1,
                     .port = before->port + 1,
                     .records = 1,
                     .ipv6 = before->ipv6,
                     .answered = true};
    if (before->next == THEN_FALL_BACK) {
        pair.type = TYPE_URI;
        pair.service = SERVICE_KADMIN;
        pair.records = (uint8_t)(1 + state_of(pair.subject, 1) % SET_SIZE_MOST);
    } else if (before->next != THEN_REQUEST) {
        pair.type = pair.ipv6 ? TYPE_AAAA : TYPE_A;
        pair.is_for_target = true;
        pair.next = before->next == THEN_LOG_IN ? THEN_REQUEST : THEN_NOTHING;
    }
    return pair;
}

void put_server(buffer *out, bool ipv6, uint8_t number)
{
    if (ipv6) {
        put_number(out, UINT64_C(0x20010db8) << 32, 8);
        put_number(out, number, 8);
    } else {
        put_number(out, UINT32_C(0xc0000200) + number, 4);
    }
}

static void put_label(buffer *out, const char *text, uint32_t number, bool numbered)
{
    char label[64];
    int length = numbered ? snprintf(label, sizeof label, "%s%u", text, number)
                          : snprintf(label, sizeof label, "%s", text);
    put_number(out, (uint64_t)length, 1);
    put(out, label, (size_t)length);
}

/* Returns the offset of the zone's name within it. */
static size_t put_question(buffer *out, const exchange *pair, size_t start)
{
    static const char *const services[SERVICE_COUNT] = {"\4_web\5_http", "\11_kerberos",
                                                        "\10_kpasswd", "\15_kerberos-adm"};
    if (pair->type == TYPE_URI) {
        put(out, services[pair->service], strlen(services[pair->service]));
    } else if (pair->is_for_target) {
        put_label(out, "kdc", 0, true);
    } else {
        put_label(out, pair->type == TYPE_DOA ? "device" : "host", pair->subject, true);
    }
    size_t zone = out->size - start;
    put_label(out, "site", pair->subject % SITES, true);
    put(out, "\7example", 9);
    put_number(out, pair->type, 2);
    put_number(out, 1, 2);
    return zone;
}

static void put_rdata(buffer *out, const exchange *pair, unsigned index)
{
    uint64_t state = state_of(pair->subject, 2 + index);
    char text[128];
    if (pair->type == TYPE_URI) {
        int length = pair->subject % 3 == 0
                         ? snprintf(text, sizeof text, "https://www%u.site%u.example/start", index,
                                    pair->subject)
                         : snprintf(text, sizeof text, "krb5srv:m:udp:kdc%u.site%u.example.", index,
                                    pair->subject);
        put_number(out, 10 + 10 * (uint64_t)below(&state, 2), 2);
        put_number(out, below(&state, 3), 2);
        put(out, text, (size_t)length);
    } else if (pair->type == TYPE_DOA) {
        put_number(out, 32473, 4);
        put_number(out, 100000 + index, 4);
        put_number(out, 1, 1);
        put_label(out, "application/octet-stream", 0, false);
        for (uint32_t left = 1 + below(&state, DOA_DATA_MOST); left > 0; left--) {
            put_number(out, next_random(&state), 1);
        }
    } else if (pair->is_for_target) {
        put_server(out, pair->ipv6, KDC_PORT);
    } else if (pair->type == TYPE_AAAA) {
        put_number(out, UINT64_C(0x20010db8) << 32, 8);
        put_number(out, next_random(&state), 8);
    } else {
        put_number(out, UINT32_C(0xcb007100) + below(&state, 256), 4);
    }
}

/* Returns where the RDATA's length goes. */
static size_t put_record_head(buffer *out, size_t owner, uint16_t type, uint32_t ttl)
{
    put_number(out, POINTER | owner, 2);
    put_number(out, type, 2);
    put_number(out, 1, 2);
    put_number(out, ttl, 4);
    put_number(out, 0, 2);
    return out->size;
}

static void end_record(buffer *out, size_t rdata)
{
    out->bytes[rdata - 2] = (uint8_t)((out->size - rdata) >> 8);
    out->bytes[rdata - 1] = (uint8_t)(out->size - rdata);
}

static void put_soa(buffer *out, size_t zone)
{
    size_t rdata = put_record_head(out, zone, 6, 900);
    put(out, "\2ns", 3);
    put_number(out, POINTER | zone, 2);
    put(out, "\12hostmaster", 11);
    put_number(out, POINTER | zone, 2);
    for (int field = 0; field < 5; field++) {
        put_number(out, 3600, 4);
    }
    end_record(out, rdata);
}

/* Only the outer tags of an AS-REQ or an AS-REP (RFC 4120, section 5.4). */
static void put_kerberos(buffer *out, bool reply)
{
    static const uint8_t filling[120];
    put(out, reply ? "\x6b\x7a\x30\x78" : "\x6a\x7a\x30\x78", 4);
    put(out, filling, sizeof filling);
}

void write_message(buffer *out, const exchange *pair, bool response)
{
    if (pair->type == 0) {
        put_kerberos(out, response);
        return;
    }
    size_t start = out->size;
    bool negative = response && pair->records == 0 && pair->rcode != SERVFAIL;
    put_number(out, pair->id, 2);
    put_number(out, response ? 0x8180U + pair->rcode : 0x0100, 2);
    put_number(out, 1, 2);
    put_number(out, response ? pair->records : 0, 2);
    put_number(out, negative, 2);
    put_number(out, 1, 2);
    size_t zone = put_question(out, pair, start);
    for (unsigned index = 0; response && index < pair->records; index++) {
        /* As from a cache: the TTL has run down, and the records take turns at being first. */
        size_t rdata = put_record_head(out, QUESTION, pair->type, 1 + pair->sequence % 300);
        put_rdata(out, pair, (index + pair->id) % pair->records);
        end_record(out, rdata);
    }
    if (negative) {
        put_soa(out, zone);
    }
    put(out, "\0\0\51\20\0\0\0\0\0\0", 11); /* EDNS */
}
