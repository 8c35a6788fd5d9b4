/* What can be wrong with a URI record's owner and target. */
#include "host.h"
#include "rdata.h"
#include "scheme.h"
#include "target_syntax.h"

#include <string.h>

static bool has_scheme(const uridoa_record *record, const char *scheme)
{
    return scan_equals(record->bytes, record->uri.target.scheme, scheme);
}

/* Reports the first that fits of the findings about how the target is written. */
static void judge_syntax(uridoa_record *record)
{
    const uridoa_uri *uri = &record->uri;
    uridoa_target *target = &record->uri.target;
    size_t not_utf8 = scan_utf8(record->bytes, uri->target_range);
    if (uri->encoding == URIDOA_ENCODING_LENGTH_PREFIX) {
        record_report(record, URIDOA_URI_LEGACY_LENGTH_PREFIX,
                      (uridoa_range){uri->target_range.offset, 1});
    } else if (uri->encoding == URIDOA_ENCODING_8BIT) {
        record_report(record, URIDOA_URI_LEGACY_8BIT,
                      range_between(uri->priority_range.offset, uri->target_range.offset));
    } else if (uri->encoding == URIDOA_ENCODING_QUOTED) {
        record_report(record, URIDOA_URI_TARGET_QUOTED, uri->target_range);
    } else if (not_utf8 < range_end(uri->target_range)) {
        record_report(record, URIDOA_URI_TARGET_UTF8, range_between(not_utf8, not_utf8 + 1));
    } else if (uri->service.form == URIDOA_SERVICE_KERBEROS && !has_scheme(record, "krb5srv")) {
        target_fail(target, "it does not begin with krb5srv:", target->scheme);
        record_report(record, URIDOA_URI_KRB5SRV, target->fault);
    } else if (target->kind == URIDOA_TARGET_IRI) {
        record_report(record, URIDOA_URI_TARGET_IRI, uri->target_range);
    } else if (target->kind != URIDOA_TARGET_INVALID) {
        return;
    } else if (has_scheme(record, "krb5srv")) {
        record_report(record, URIDOA_URI_KRB5SRV, target->fault);
    } else if (has_scheme(record, "dns")) {
        record_report(record, URIDOA_URI_DNS_SYNTAX, target->fault);
    } else {
        record_report(record, URIDOA_URI_TARGET_SYNTAX, target->fault);
    }
}

/* What keeps a client from connecting to a valid target, or NULL. */
static const char *authority_problem(const uridoa_target *target, const uint8_t *bytes,
                                     uridoa_range *fault)
{
    uint16_t port = 0;
    *fault = target->port;
    if (target->port.length > 0 && (!uridoa_target_port(target, bytes, &port) || port == 0)) {
        return "the port is not from 1 to 65535";
    }
    *fault = target->host.length > 0 ? target->host : target->whole;
    cursor after_scheme =
        cursor_within(bytes, range_between(range_end(target->scheme), range_end(target->whole)));
    if (scheme_needs_slashes(bytes, target->scheme) && !scan_accept(&after_scheme, "://")) {
        return "its scheme needs two slashes";
    }
    if (!scheme_needs_host(bytes, target->scheme) && !scheme_has_bare_host(bytes, target->scheme)) {
        return NULL;
    }
    if (target->host.length == 0) {
        return "its scheme needs a host, and it has none";
    }
    cursor rest =
        cursor_within(bytes, range_between(range_end(target->host), range_end(target->whole)));
    if (scan_accept(&rest, "://")) {
        return "it has two schemes";
    }
    /* An IRI's host has been mapped already, and one with percent signs is beyond telling. */
    bool encoded = target->kind == URIDOA_TARGET_IRI ||
                   memchr(bytes + target->host.offset, '%', target->host.length) != NULL;
    return encoded || host_is_usable(bytes, target->host)
               ? NULL
               : "the host is neither a host name nor an address";
}

static void judge_endpoint(uridoa_record *record)
{
    uridoa_target *target = &record->uri.target;
    const uridoa_target parts = uridoa_target_endpoint(target, record->bytes);
    if (parts.userinfo.length > 0) {
        record_report(record, URIDOA_URI_TARGET_USERINFO, parts.userinfo);
    }
    if (target->kind == URIDOA_TARGET_INVALID) {
        return;
    }
    uridoa_range fault;
    target->problem = authority_problem(&parts, record->bytes, &fault);
    if (target->problem != NULL) {
        record_report(record, URIDOA_URI_TARGET_AUTHORITY, fault);
    } else if (host_is_local(record->bytes, parts.host) &&
               !scheme_is_unsafe(record->bytes, target->scheme)) {
        record_report(record, URIDOA_URI_TARGET_LOCAL, parts.host);
    }
}

static void judge_scheme(uridoa_record *record)
{
    uridoa_range scheme = record->uri.target.scheme;
    if (scheme_is_unsafe(record->bytes, scheme)) {
        record_report(record, URIDOA_URI_TARGET_UNSAFE, scheme);
    } else if (scheme.length == 0 || record->uri.service.form == URIDOA_SERVICE_KERBEROS ||
               (record->findings & uridoa_finding_bit(URIDOA_URI_KRB5_OWNER)) != 0) {
        return;
    } else if (scheme_is_typo(record->bytes, scheme)) {
        record_report(record, URIDOA_URI_SCHEME_TYPO, scheme);
    } else if (!uridoa_service_allows(&record->uri.service,
                                      (const char *)record->bytes + scheme.offset, scheme.length)) {
        record_report(record, URIDOA_URI_SCHEME_MISMATCH, scheme);
    }
}

static void judge_target(uridoa_record *record)
{
    const uridoa_target *target = &record->uri.target;
    uridoa_dns_uri named;
    uridoa_error error;
    judge_syntax(record);
    if (target->kind == URIDOA_TARGET_DNS &&
        dns_target_read(&named, target, record->bytes, &error) &&
        named.unknown_element.length > 0) {
        record_report(record, URIDOA_URI_DNS_UNKNOWN_QUERY,
                      range_shifted(named.unknown_element, target->whole));
    }
    judge_endpoint(record);
    judge_scheme(record);
    bool misplaced = (record->findings & uridoa_finding_bit(URIDOA_URI_OWNER_REPEATED)) != 0;
    if (record->owner.length > 0 && !misplaced &&
        host_leaves_domain(target, record->bytes, &record->uri.service.base)) {
        record_suspect(record, URIDOA_URI_REDIRECT_UNSIGNED,
                       uridoa_target_endpoint(target, record->bytes).host);
    }
}

static void judge_owner(uridoa_record *record)
{
    const uridoa_service *service = &record->uri.service;
    bool wildcard = memcmp(record->owner.wire, "\1*", 2) == 0;
    if (has_scheme(record, "krb5srv") && service->form != URIDOA_SERVICE_KERBEROS && !wildcard) {
        record_report(record, URIDOA_URI_KRB5_OWNER, record->rr.owner);
    } else if (service->form == URIDOA_SERVICE_NONE) {
        record_report(record, URIDOA_URI_OWNER_NO_SERVICE, record->rr.owner);
    } else if (service->form == URIDOA_SERVICE_UNREGISTERED) {
        record_report(record, URIDOA_URI_OWNER_UNREGISTERED, record->rr.owner);
    } else if (service->form == URIDOA_SERVICE_WEB_HTTPS) {
        record_report(record, URIDOA_URI_WEB_HTTPS_LABEL, record->rr.owner);
    }
    if (service->misplaced_wildcard) {
        record_report(record, URIDOA_URI_OWNER_WILDCARD, record->rr.owner);
    }
}

void uri_judge(uridoa_record *record)
{
    const uridoa_uri *uri = &record->uri;
    if (record->owner.length > 0) {
        judge_owner(record);
    }
    if (!record->readable) {
        record_report(record, URIDOA_URI_RDATA_SHORT, record->rr.rdata);
    } else if (uri->target_range.length == 0) {
        record_report(record, URIDOA_URI_TARGET_EMPTY, record->rr.rdata);
    } else {
        judge_target(record);
    }
    if (uri->service.form == URIDOA_SERVICE_WEB && uri->meant_weight != 0) {
        record_suspect(record, URIDOA_URI_WEB_WEIGHT, uri->weight_range);
    }
}
