#include "base/address.h"

#include <arpa/inet.h>

const char *const transport_names[TRANSPORT_COUNT] = {"udp", "tcp", "mdns", "llmnr"};

static char *write_hex(char *end, unsigned group)
{
    for (int shift = 12; shift >= 0; shift -= 4) {
        *end = "0123456789abcdef"[group >> shift & 0xf];
        end += group >> shift != 0 || shift == 0;
    }
    return end;
}

/* As inet_ntop() writes it (RFC 5952), which would take a third of the time of `records`. */
char *address_write(const address *host, char text[ADDRESS_TEXT_SIZE])
{
    enum { GROUPS = IPV6_SIZE / 2 };
    char *end = text;
    if (address_is_ipv4(host)) {
        for (size_t at = IPV6_SIZE - IPV4_SIZE; at < IPV6_SIZE; at++) {
            unsigned byte = host->bytes[at];
            /* A leading zero is written over, which is faster than a branch on each. */
            *end = (char)('0' + byte / 100);
            end += byte >= 100;
            *end = (char)('0' + byte / 10 % 10);
            end += byte >= 10;
            *end++ = (char)('0' + byte % 10);
            *end++ = '.';
        }
        return end - 1;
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
        return text + strlen(inet_ntop(AF_INET6, host->bytes, text, ADDRESS_TEXT_SIZE));
    }
    for (size_t at = 0; at < GROUPS; at += at == start ? longest : 1) {
        end = at == start ? end : write_hex(end, groups[at]);
        *end++ = ':';
    }
    return start + longest == GROUPS ? end : end - 1;
}

const char *address_format(const address *host, char text[ADDRESS_TEXT_SIZE])
{
    *address_write(host, text) = '\0';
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
