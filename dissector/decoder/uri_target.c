/* A URI record's target, read by the grammar of its scheme. */
#include "target_syntax.h"

bool dns_target_read(uridoa_dns_uri *uri, const uridoa_target *target, const uint8_t *bytes,
                     uridoa_error *error)
{
    return uridoa_dns_uri_parse(uri, (const char *)bytes + target->whole.offset,
                                target->whole.length, error);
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
    }
}
