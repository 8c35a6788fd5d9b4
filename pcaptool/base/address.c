#include "base/address.h"

#include <arpa/inet.h>

const char *const transport_names[TRANSPORT_COUNT] = {"udp", "tcp", "mdns", "llmnr"};

static inline char *write_number(char *text, unsigned number, unsigned base)
{
    char *end = text + 1;
    for (unsigned rest = number / base; rest > 0; rest /= base) {
        end++;
    }
    for (char *at = end; at > text; number /= base) {
        *--at = "0123456789abcdef"[number % base];
    }
    return end;
}

/* As inet_ntop() writes it (RFC 5952), which would take a third of the time of `records`. */
const char *address_format(const address *host, char text[ADDRESS_TEXT_SIZE])
{
    enum { GROUPS = IPV6_SIZE / 2 };
    char *end = text;
    if (address_is_ipv4(host)) {
        for (size_t at = IPV6_SIZE - IPV4_SIZE; at < IPV6_SIZE; at++) {
            end = write_number(end, host->bytes[at], 10);
            *end++ = '.';
        }
        end[-1] = '\0';
        return text;
    }
    unsigned groups[GROUPS];
    size_t longest = 1; /* run of zeros; a single one is not shortened */
    size_t start = GROUPS;
    for (size_t at = 0, zeros = 0; at < GROUPS; at++) {
        groups[at] = (unsigned)host->bytes[2 * at] << 8 | host->bytes[2 * at + 1];
        zeros = groups[at] == 0 ? zeros + 1 : 0;
        if (zeros > longest) {
            longest = zeros;
            start = at + 1 - zeros;
        }
    }
    if (start == 0) { /* which may end in an IPv4 address */
        return inet_ntop(AF_INET6, host->bytes, text, ADDRESS_TEXT_SIZE);
    }
    for (size_t at = 0; at < GROUPS; at += at == start ? longest : 1) {
        end = at == start ? end : write_number(end, groups[at], 16);
        *end++ = ':';
    }
    end[start + longest == GROUPS ? 0 : -1] = '\0';
    return text;
}

bool address_parse(address *host, const char *text)
{
    uint8_t ipv4[IPV4_SIZE];
    if (inet_pton(AF_INET, text, ipv4) == 1) {
        *host = address_from(ipv4, sizeof ipv4);
        return true;
    }
    return inet_pton(AF_INET6, text, host->bytes) == 1;
}
