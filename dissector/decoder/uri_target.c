/* A URI record's target, read by the grammar of its scheme. */
#include "host.h"
#include "record_target.h"
#include "scheme.h"
#include "target_syntax.h"

bool dns_target_read(uridoa_dns_uri *uri, const uridoa_target *target, const uint8_t *bytes,
                     uridoa_error *error)
{
    return uridoa_dns_uri_parse(uri, (const char *)bytes + target->whole.offset,
                                target->whole.length, error);
}

/* RFC 3986 reads www.example.com:8080/ as a scheme and a path. */
static bool is_host_and_port(const uridoa_target *target, const uint8_t *bytes)
{
    cursor scheme = cursor_within(bytes, target->scheme);
    cursor path = cursor_within(bytes, target->path);
    uint32_t port = 0;
    return (scan_until(&scheme, ".").length < target->scheme.length ||
            scan_equals(bytes, target->scheme, "localhost")) &&
           scan_number(bytes, scan_until(&path, "/;"), UINT32_MAX, &port);
}

void uri_target_parse(uridoa_target *target, const uint8_t *bytes, uridoa_range whole)
{
    cursor in = cursor_within(bytes, whole);
    if (scan_accept(&in, "krb5srv:")) {
        krb5srv_parse(target, bytes, whole);
    } else if (scan_accept(&in, "dns:")) {
        uridoa_dns_uri uri;
        uridoa_error error;
        target_split(target, bytes, whole);
        target->kind = URIDOA_TARGET_DNS;
        if (!dns_target_read(&uri, target, bytes, &error)) {
            target_fail(target, error.message, range_between(whole.offset + error.offset, in.end));
        }
    } else {
        uridoa_target_parse(target, bytes, whole);
        if (is_host_and_port(target, bytes)) {
            *target = (uridoa_target){.whole = whole};
            target_fail(target, "it begins with a host and a port, and has no scheme", whole);
        }
    }
}

/* sip:[USER[:PASSWORD]@]HOST[:PORT][;PARAMETER] (RFC 3261, section 19.1.1) */
uridoa_target uridoa_target_endpoint(const uridoa_target *target, const uint8_t *bytes)
{
    if (!scheme_has_bare_host(bytes, target->scheme)) {
        return *target;
    }
    uridoa_target parts = {.kind = target->kind, .whole = target->whole, .scheme = target->scheme};
    cursor in = cursor_within(bytes, target->path);
    cursor user = cursor_within(bytes, scan_until(&in, "@"));
    if (!scan_accept(&in, "@")) {
        in = user;
    } else if (scan_until(&user, ":").length < in.at - 1 - target->path.offset) {
        parts.userinfo = range_between(target->path.offset, in.at);
    }
    bool bracketed = scan_accept(&in, "[");
    bool has_path = scan_equals(bytes, target->scheme, "iax");
    parts.host = scan_until(&in, bracketed ? "]" : (has_path ? ":/" : ":;"));
    if (bracketed && !scan_accept(&in, "]")) {
        parts.host.length = 0;
    }
    if (scan_accept(&in, ":")) {
        parts.port = scan_until(&in, has_path ? "/" : ";");
    }
    return parts;
}

host_form uri_target_host_name(const uint8_t *bytes, uridoa_range whole, uridoa_name *name)
{
    cursor in = cursor_within(bytes, whole);
    uridoa_target target;
    (scan_accept(&in, "krb5srv:") ? krb5srv_parse : target_split)(&target, bytes, whole);
    uridoa_range host = uridoa_target_endpoint(&target, bytes).host;
    uridoa_error error;
    if (host.length == 0) {
        return HOST_NONE;
    }
    return host_is_name(bytes, host) && uridoa_name_parse(name, (const char *)bytes + host.offset,
                                                          host.length, NULL, &error)
               ? HOST_NAME
               : HOST_OTHER;
}
