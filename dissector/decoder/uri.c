/* The URI record (RFC 7553). */
#include "rdata.h"
#include "target_syntax.h"
#include "uridoa/dns_uri.h"
#include "uridoa/registry.h"

#include <string.h>

enum { KKDCP_PORT = 443 };

static void decode(uridoa_record *record, cursor rdata)
{
    uridoa_uri *uri = &record->uri;
    uri->meant_priority = uri->priority = cursor_field_u16(&rdata, &uri->priority_range);
    uri->meant_weight = uri->weight = cursor_field_u16(&rdata, &uri->weight_range);
    uri->target_range = cursor_range(&rdata, cursor_left(&rdata));
    record->readable = !rdata.failed;

    uridoa_service_split(&uri->service, &record->owner);
    if (uri->target_range.length > 0 && !legacy_recover(record)) {
        uri_target_parse(&uri->target, record->bytes, uri->target_range);
    }
    uri_judge(record);
}

static void format(const uridoa_record *record, GString *out)
{
    append_number(out, record->uri.priority);
    append_number(out, record->uri.weight);
    append_quoted(out, record->bytes, record->uri.target_range);
}

static void parse(lexer *lex)
{
    lexer_put_number(lex, 2, "expected the priority, a number up to 65535");
    lexer_put_number(lex, 2, "expected the weight, a number up to 65535");
    lexer_put_text(lex, "expected the target, in straight double quotes");
}

static void describe_port(field_writer *out, const uridoa_uri *uri)
{
    const uridoa_target *target = &uri->target;
    uint16_t port = 0;
    if (uridoa_target_port(target, out->bytes, &port)) {
        field_put_number(out, URIDOA_FIELD_PORT, target->port, port, NULL);
    } else if (target->kind == URIDOA_TARGET_KRB5SRV) {
        field_put(
            out, (uridoa_field){.id = URIDOA_FIELD_PORT,
                                .range = target->transport,
                                .number = target->proxied ? KKDCP_PORT : uri->service.kerberos_port,
                                .meaning = "the default",
                                .derived = true});
    }
}

static void describe_named_set(field_writer *out, const uridoa_target *target)
{
    uridoa_dns_uri uri;
    uridoa_error error;
    char spare[URIDOA_MNEMONIC_SIZE];
    if (dns_target_read(&uri, target, out->bytes, &error)) {
        field_put_name(out, URIDOA_FIELD_DNS_NAME, range_shifted(uri.name_range, target->whole),
                       &uri.name);
        field_put_derived(out, URIDOA_FIELD_DNS_CLASS,
                          range_shifted(uri.class_range, target->whole),
                          uridoa_class_name(uri.rr_class, spare));
        field_put_derived(out, URIDOA_FIELD_DNS_TYPE, range_shifted(uri.type_range, target->whole),
                          uridoa_type_name(uri.type, spare));
    }
}

static void describe_parts(field_writer *out, const uridoa_uri *uri)
{
    const uridoa_target *target = &uri->target;
    out->part = true;
    field_put_text(out, URIDOA_FIELD_SCHEME, target->scheme);
    field_put_text(out, URIDOA_FIELD_KRB5_FLAGS, target->flags);
    if (target->transport.length > 0) {
        field_put(out, (uridoa_field){.id = URIDOA_FIELD_KRB5_PRIMARY,
                                      .range = target->flags,
                                      .number = target->primary,
                                      .derived = true});
    }
    field_put_text(out, URIDOA_FIELD_KRB5_TRANSPORT, target->transport);
    if (target->userinfo.length > 0) {
        field_put_text(out, URIDOA_FIELD_USERINFO,
                       (uridoa_range){target->userinfo.offset, target->userinfo.length - 1});
    }
    field_put_text(out, URIDOA_FIELD_HOST, target->host);
    describe_port(out, uri);
    field_put_text(out, URIDOA_FIELD_PATH, target->path);
    field_put_text(out, URIDOA_FIELD_QUERY, target->query);
    field_put_text(out, URIDOA_FIELD_FRAGMENT, target->fragment);
    if (target->kind == URIDOA_TARGET_DNS) {
        describe_named_set(out, target);
    } else if (target->kind == URIDOA_TARGET_IRI) {
        g_autofree char *mapped = uridoa_target_to_uri(target, out->bytes);
        field_put_derived(out, URIDOA_FIELD_URI_FORM, target->whole, mapped);
    }
}

static void describe_meant(field_writer *out, const uridoa_record *record)
{
    const uridoa_uri *uri = &record->uri;
    uridoa_range range = uri->target_range;
    if (uri->encoding == URIDOA_ENCODING_8BIT) {
        uint32_t start = uri->priority_range.offset;
        range = uri->target.whole;
        field_put(out, (uridoa_field){.id = URIDOA_FIELD_MEANT_PRIORITY,
                                      .range = {start, 1},
                                      .number = uri->meant_priority,
                                      .derived = true});
        field_put(out, (uridoa_field){.id = URIDOA_FIELD_MEANT_WEIGHT,
                                      .range = {start + 1, 1},
                                      .number = uri->meant_weight,
                                      .derived = true});
    }
    g_autofree char *meant = uridoa_uri_meant_target(record);
    field_put_derived(out, URIDOA_FIELD_MEANT_TARGET, range, meant);
}

static void describe(field_writer *out, const uridoa_record *record)
{
    const uridoa_uri *uri = &record->uri;
    bool standard = uri->encoding == URIDOA_ENCODING_STANDARD;
    field_put_number(out, URIDOA_FIELD_PRIORITY, uri->priority_range, uri->priority, NULL);
    field_put_number(out, URIDOA_FIELD_WEIGHT, uri->weight_range, uri->weight, NULL);
    if (!record->readable) {
        return;
    }
    field_put(out, (uridoa_field){.id = URIDOA_FIELD_TARGET,
                                  .range = uri->target_range,
                                  .link = standard &&
                                          uridoa_target_is_web_link(&uri->target, out->bytes)});
    if (!standard) {
        describe_meant(out, record);
    }
    describe_parts(out, uri);
}

const rdata_type uri_type = {decode, format, parse, describe};
