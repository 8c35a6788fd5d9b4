#include "host.h"

#include "scan.h"

#include <arpa/inet.h>
#include <string.h>

enum { HOST_TEXT_SIZE = URIDOA_NAME_MAX + 1, LOOPBACK_NET = 127 };

/* Leaves out a final dot, and an IPv6 address's zone. False if it is too long to be a host. */
static bool copy_host(char text[HOST_TEXT_SIZE], const uint8_t *bytes, uridoa_range host)
{
    if (host.length == 0 || host.length >= URIDOA_NAME_MAX) {
        return false;
    }
    memcpy(text, bytes + host.offset, host.length);
    text[host.length - (bytes[range_end(host) - 1] == '.')] = '\0';
    if (strchr(text, ':') != NULL) {
        text[strcspn(text, "%")] = '\0';
    }
    return true;
}

bool host_is_name(const uint8_t *bytes, uridoa_range host)
{
    const char *text = (const char *)bytes + host.offset;
    const char *end = text + host.length - (host.length > 0 && text[host.length - 1] == '.');
    size_t length = 0;
    bool digits_only = true;
    for (; text < end; text++) {
        if (*text == '.' && length > 0) {
            length = 0;
            digits_only = true;
        } else if ((g_ascii_isalnum(*text) || *text == '-' || *text == '_') &&
                   ++length <= URIDOA_LABEL_MAX) {
            digits_only &= g_ascii_isdigit(*text);
        } else {
            return false;
        }
    }
    /* No top-level domain is a number, so that is an address gone wrong. */
    return !digits_only;
}

bool host_is_usable(const uint8_t *bytes, uridoa_range host)
{
    char text[HOST_TEXT_SIZE];
    struct in_addr ipv4;
    struct in6_addr ipv6;
    return copy_host(text, bytes, host) &&
           (host_is_name(bytes, host) || inet_aton(text, &ipv4) != 0 ||
            inet_pton(AF_INET6, text, &ipv6) == 1);
}

bool host_is_local(const uint8_t *bytes, uridoa_range host)
{
    char text[HOST_TEXT_SIZE];
    struct in_addr ipv4;
    struct in6_addr ipv6;
    if (!copy_host(text, bytes, host)) {
        return false;
    }
    if (strchr(text, ':') != NULL && inet_pton(AF_INET6, text, &ipv6) == 1) {
        if (!IN6_IS_ADDR_V4MAPPED(&ipv6)) {
            return IN6_IS_ADDR_LOOPBACK(&ipv6) || IN6_IS_ADDR_UNSPECIFIED(&ipv6);
        }
        memcpy(&ipv4, ipv6.s6_addr + sizeof ipv6 - sizeof ipv4, sizeof ipv4);
    } else if (!g_ascii_isdigit(*text) || inet_aton(text, &ipv4) == 0) {
        const char *dot = strrchr(text, '.');
        return g_ascii_strcasecmp(dot != NULL ? dot + 1 : text, "localhost") == 0 ||
               g_ascii_strcasecmp(text, "localhost.localdomain") == 0;
    }
    return ipv4.s_addr == 0 || ntohl(ipv4.s_addr) >> 24 == LOOPBACK_NET;
}

static uridoa_name without_site(const uridoa_name *base)
{
    cursor in = cursor_over(base->wire, base->length);
    cursor_string(&in);
    uridoa_range second = cursor_string(&in);
    uridoa_name domain = *base;
    if (scan_equals(base->wire, second, "_locations") ||
        scan_equals(base->wire, second, "_sites")) {
        domain.length = (uint8_t)cursor_left(&in);
        memcpy(domain.wire, cursor_here(&in), domain.length);
    }
    return domain;
}

bool host_leaves_domain(const uridoa_target *target, const uint8_t *bytes, const uridoa_name *base)
{
    const uridoa_target endpoint = uridoa_target_endpoint(target, bytes);
    g_autofree char *host = uridoa_target_host(&endpoint, bytes);
    uridoa_name domain = without_site(base);
    uridoa_name name;
    uridoa_error error;
    return host != NULL && (!uridoa_name_parse(&name, host, strlen(host), NULL, &error) ||
                            !uridoa_name_is_within(&name, &domain));
}
