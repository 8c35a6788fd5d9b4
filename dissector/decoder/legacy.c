/* Recovers what a URI record meant when a server encoded it in a known wrong way. */
#include "scheme.h"
#include "target_syntax.h"

/* A wrong encoding is recognised only when it turns a scheme that is not well known into one that
 * is. Almost any bytes could be read the wrong way otherwise. */
static bool has_well_known_scheme(const uint8_t *bytes, uridoa_range target)
{
    cursor in = cursor_within(bytes, target);
    return scheme_is_well_known(bytes, target_scan_scheme(&in));
}

static bool reads_well(uridoa_target *target, const uint8_t *bytes, uridoa_range reading)
{
    if (!has_well_known_scheme(bytes, reading)) {
        return false;
    }
    uri_target_parse(target, bytes, reading);
    return target->kind != URIDOA_TARGET_INVALID;
}

/* Appends the contents of the <character-string>s in `strings`. False unless they fill it. */
static bool join_strings(GString *out, const uint8_t *bytes, uridoa_range strings)
{
    cursor in = cursor_within(bytes, strings);
    while (cursor_left(&in) > 0) {
        uridoa_range string = cursor_string(&in);
        g_string_append_len(out, (const char *)bytes + string.offset, (gssize)string.length);
    }
    return !in.failed;
}

static bool recover_length_prefix(uridoa_uri *uri, const uint8_t *bytes)
{
    g_autoptr(GString) joined = g_string_new(NULL);
    if (!join_strings(joined, bytes, uri->target_range) ||
        !reads_well(&uri->target, (const uint8_t *)joined->str, range_between(0, joined->len))) {
        return false;
    }
    /* Parts are ranges of the message, so only those that end in the first string are kept. */
    cursor in = cursor_within(bytes, uri->target_range);
    uridoa_range first = cursor_string(&in);
    uridoa_target *target = &uri->target;
    uridoa_range *parts[] = {&target->scheme,   &target->userinfo, &target->host,
                             &target->port,     &target->path,     &target->query,
                             &target->fragment, &target->flags,    &target->transport};
    for (size_t part = 0; part < G_N_ELEMENTS(parts); part++) {
        if (range_end(*parts[part]) > first.length) {
            *parts[part] = range_between(0, 0);
        }
        parts[part]->offset += first.offset;
    }
    target->whole = first;
    if (first.length < joined->len && target->kind != URIDOA_TARGET_KRB5SRV) {
        target->kind = URIDOA_TARGET_INVALID;
    }
    return true;
}

static bool recover_8bit(uridoa_uri *uri, const uint8_t *bytes)
{
    uridoa_range reading = range_between(uri->weight_range.offset, range_end(uri->target_range));
    if (!reads_well(&uri->target, bytes, reading)) {
        return false;
    }
    uri->meant_priority = uri->priority >> 8;
    uri->meant_weight = uri->priority & UINT8_MAX;
    return true;
}

static bool recover_quoted(uridoa_uri *uri, const uint8_t *bytes)
{
    size_t first = uri->target_range.offset;
    size_t last = range_end(uri->target_range) - 1;
    if (first == last || bytes[first] != '"' || bytes[last] != '"') {
        return false;
    }
    uri_target_parse(&uri->target, bytes, range_between(first + 1, last));
    return true;
}

bool legacy_recover(uridoa_record *record)
{
    uridoa_uri *uri = &record->uri;
    if (has_well_known_scheme(record->bytes, uri->target_range)) {
        return false;
    }
    if (recover_length_prefix(uri, record->bytes)) {
        uri->encoding = URIDOA_ENCODING_LENGTH_PREFIX;
    } else if (recover_8bit(uri, record->bytes)) {
        uri->encoding = URIDOA_ENCODING_8BIT;
    } else if (recover_quoted(uri, record->bytes)) {
        uri->encoding = URIDOA_ENCODING_QUOTED;
    }
    return uri->encoding != URIDOA_ENCODING_STANDARD;
}

char *uridoa_uri_meant_target(const uridoa_record *record)
{
    const uridoa_uri *uri = &record->uri;
    if (uri->encoding != URIDOA_ENCODING_LENGTH_PREFIX) {
        return uridoa_text_escape(record->bytes + uri->target.whole.offset,
                                  uri->target.whole.length);
    }
    g_autoptr(GString) joined = g_string_new(NULL);
    join_strings(joined, record->bytes, uri->target_range);
    return uridoa_text_escape((const uint8_t *)joined->str, joined->len);
}
