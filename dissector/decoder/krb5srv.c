/* krb5srv:[flags]:transport:residual, the target of Kerberos discovery. The bracketed form of an
 * address is not a valid URI, so this grammar replaces that of RFC 3986. */
#include "host.h"
#include "target_syntax.h"

#include <string.h>

/* The client reads a port with strtoul(), which passes over blanks and a plus sign. */
static bool parse_port(uridoa_target *target, cursor in)
{
    while (scan_accept(&in, " ") || scan_accept(&in, "\t")) {
    }
    scan_accept(&in, "+");
    target->port = cursor_range(&in, cursor_left(&in));
    uint16_t port = 0;
    return uridoa_target_port(target, in.bytes, &port) ||
           target_fail(target, "the port is not a number up to 65535", target->port);
}

/* The client ignores whatever follows the host, unless that begins with a colon. It takes digits
 * alone for a port, and then has no host. */
static bool parse_endpoint(uridoa_target *target, cursor in)
{
    uridoa_range endpoint = range_between(in.at, in.end);
    bool bracketed = scan_accept(&in, "[");
    target->host = scan_until(&in, bracketed ? "]" : ": \t");
    if (bracketed && !scan_accept(&in, "]")) {
        return target_fail(target, "the [ before the address has no ]", endpoint);
    }
    uint32_t number = 0;
    if (scan_number(in.bytes, target->host, UINT32_MAX, &number) ||
        !host_is_usable(in.bytes, target->host)) {
        target->host.length = 0;
        return target_fail(target, "it has no host name, address or [IPv6 address]", endpoint);
    }
    return !scan_accept(&in, ":") || parse_port(target, in);
}

static bool parse_proxy(uridoa_target *target, cursor in)
{
    /* Unlike the rest, this is compared in lower case only. */
    static const char prefix[] = "https://";
    uridoa_range url = range_between(in.at, in.end);
    if (!cursor_skip(&in, strlen(prefix)) ||
        memcmp(in.bytes + url.offset, prefix, strlen(prefix)) != 0) {
        return target_fail(target, "kkdcp needs a URL that begins with https://", url);
    }
    uridoa_range endpoint = scan_until(&in, "/");
    target->path = cursor_range(&in, cursor_left(&in));
    return parse_endpoint(target, cursor_within(in.bytes, endpoint));
}

void krb5srv_parse(uridoa_target *target, const uint8_t *bytes, uridoa_range whole)
{
    cursor in = cursor_within(bytes, whole);
    *target = (uridoa_target){.kind = URIDOA_TARGET_KRB5SRV, .whole = whole};
    /* The client holds the target as a C string. */
    in.end = in.at + strnlen((const char *)cursor_here(&in), whole.length);
    target->scheme = target_scan_scheme(&in);
    uridoa_range flags = scan_until(&in, ":");
    cursor_skip(&in, 1);
    uridoa_range transport = scan_until(&in, ":");
    cursor_skip(&in, 1);
    if (in.failed) {
        target_fail(target, "it lacks one of the three colons in krb5srv:FLAGS:TRANSPORT:HOST",
                    whole);
        return;
    }
    target->flags = flags;
    target->transport = transport;
    cursor letters = cursor_within(bytes, flags);
    target->primary = scan_until(&letters, "mM").length < flags.length;
    target->proxied = scan_equals(bytes, transport, "kkdcp");
    if (target->proxied) {
        parse_proxy(target, in);
    } else if (scan_equals(bytes, transport, "udp") || scan_equals(bytes, transport, "tcp")) {
        parse_endpoint(target, in);
    } else {
        target_fail(target, "the transport is not udp, tcp or kkdcp", transport);
    }
}
