#include "base/address.h"

#include <arpa/inet.h>

const char *const transport_names[TRANSPORT_COUNT] = {"udp", "tcp", "mdns", "llmnr"};

const char *address_format(const address *host, char text[ADDRESS_TEXT_SIZE])
{
    if (address_is_ipv4(host)) {
        return inet_ntop(AF_INET, host->bytes + IPV6_SIZE - IPV4_SIZE, text, ADDRESS_TEXT_SIZE);
    }
    return inet_ntop(AF_INET6, host->bytes, text, ADDRESS_TEXT_SIZE);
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
