#include "cli/values.h"

#include "base/bounds.h"
#include "cli/suggest.h"
#include "system/complain.h"
#include "system/platform.h"
#include "text/files/pointer.h"

#include <idn2.h>

/* Reading and counting are serial, so a few threads take all the gain that there is. */
enum { DEFAULT_THREADS_MOST = 4 };

bool values_parse_number(const command *about, const char *option, const char *text, uint64_t least,
                         uint64_t most, uint64_t *value)
{
    guint64 number = *value;
    if (text != NULL && !g_ascii_string_to_unsigned(text, 10, least, most, &number, NULL)) {
        usage_error(about,
                    "%s takes a number from %" G_GUINT64_FORMAT " to %" G_GUINT64_FORMAT
                    ", not \"%s\"",
                    option, least, most, text);
        return false;
    }
    *value = number;
    return true;
}

static bool parse_choice(const command *about, const char *option, const char *text,
                         const char *choices, size_t *index)
{
    if (text == NULL) {
        return true;
    }
    g_auto(GStrv) names = g_strsplit(choices, "|", 0);
    for (*index = 0; names[*index] != NULL; ++*index) {
        if (g_ascii_strcasecmp(names[*index], text) == 0) {
            return true;
        }
    }
    usage_error(about, "%s takes %s, not \"%s\"", option, choices, text);
    return false;
}

bool values_parse_code(const command *about, const char *code, uridoa_finding *finding)
{
    if (uridoa_finding_parse(code, finding)) {
        return true;
    }
    suggestion nearest = {.typed = code};
    for (uridoa_finding each = 0; each < URIDOA_FINDING_COUNT; each++) {
        suggestion_consider(&nearest, uridoa_finding_describe(each)->code);
    }
    if (nearest.best != NULL) {
        usage_error(about, "no finding is called \"%s\"; did you mean %s?", code, nearest.best);
    } else {
        usage_error(about, "no finding is called \"%s\"; uridoa explain lists them", code);
    }
    return false;
}

bool values_parse_set(const command *about, const char *text, set_pattern *pattern)
{
    uridoa_error error;
    if (!uridoa_dns_uri_parse(&pattern->uri, text, strlen(text), &error)) {
        point_at_error(text, strlen(text), &error);
        usage_error(about, "a record set is named like this: 'dns:_kerberos.example.com?TYPE=URI'");
        return false;
    }
    uridoa_name_lower(&pattern->uri.name);
    uridoa_range element = pattern->uri.unknown_element;
    if (element.length > 0) {
        usage_error(about, "a dns: URI takes CLASS and TYPE, not %.*s", (int)element.length,
                    text + element.offset);
        return false;
    }
    g_autofree char *host = g_strndup(text + pattern->uri.host.offset, pattern->uri.host.length);
    pattern->has_server = address_parse(&pattern->server, host);
    uridoa_target_port(&(uridoa_target){.port = pattern->uri.port}, (const uint8_t *)text,
                       &pattern->port);
    if (*host != '\0' && !pattern->has_server) {
        complain("%s is not an address, and uridoa never looks up names, so the messages of every "
                 "server are read",
                 host);
    }
    return true;
}

static bool parse_verdict(invocation *call, const typed_options *typed)
{
    size_t from_worst = 0;
    if (!parse_choice(call->command, "--fail-on", typed->fail_on, "error|warning|note",
                      &from_worst)) {
        return false;
    }
    call->fail_on = (uridoa_severity)(URIDOA_ERROR - from_worst);
    g_autofree char *joined =
        typed->ignored != NULL ? g_strjoinv(",", typed->ignored) : g_strdup("");
    g_auto(GStrv) codes = g_strsplit(joined, ",", 0);
    for (char **code = codes; *code != NULL; code++) {
        uridoa_finding finding = 0;
        if (!values_parse_code(call->command, g_strstrip(*code), &finding)) {
            return false;
        }
        uridoa_finding_set_add(&call->ignored, finding);
    }
    return true;
}

static bool parse_numbers(invocation *call, const typed_options *typed)
{
    const command *about = call->command;
    pipeline_config *config = &call->config;
    uint64_t top = 0;
    uint64_t threads = MIN(platform_cores(), DEFAULT_THREADS_MOST);
    uint64_t size = URIDOA_DEFAULT_LARGE_SIZE;
    uint64_t ttl = URIDOA_DEFAULT_LARGE_TTL;
    bool parsed =
        values_parse_number(about, "--top", typed->top, 0, INT32_MAX, &top) &&
        values_parse_number(about, "-j", typed->threads, 1, UINT16_MAX, &threads) &&
        values_parse_number(about, "-c", typed->count, 1, INT64_MAX,
                            &config->selection.packet_limit) &&
        values_parse_number(about, "--doa-large-size", typed->large_size, 0, URIDOA_RDATA_MAX,
                            &size) &&
        values_parse_number(about, "--doa-large-ttl", typed->large_ttl, 0, UINT32_MAX, &ttl);
    call->top = typed->top != NULL ? (int64_t)top : -1;
    config->inputs.threads = (unsigned)MIN(threads, LIMIT_THREADS);
    config->wanted.thresholds = (uridoa_thresholds){(uint32_t)size, (uint32_t)ttl};
    port_set_init(&config->ports);
    for (char **text = typed->ports; parsed && text != NULL && *text != NULL; text++) {
        uint64_t port = 0;
        parsed = values_parse_number(about, "--port", *text, 1, UINT16_MAX, &port);
        port_set_add(&config->ports, (uint16_t)port);
    }
    return parsed;
}

bool values_parse_domain(const command *about, const char *text, uridoa_name *domain)
{
    char *ascii = NULL;
    if (!g_str_is_ascii(text) &&
        idn2_to_ascii_8z(text, &ascii, IDN2_NFC_INPUT | IDN2_NONTRANSITIONAL) == IDN2_OK) {
        text = ascii;
    }
    uridoa_error error;
    bool parsed = uridoa_name_parse(domain, text, strlen(text), NULL, &error);
    if (parsed) {
        uridoa_name_lower(domain);
    } else {
        point_at_error(text, strlen(text), &error);
        usage_error(about, "that is not a domain name");
    }
    idn2_free(ascii);
    return parsed;
}

static bool parse_format(invocation *call, const typed_options *typed)
{
    const command *about = call->command;
    if (typed->json && typed->format != NULL) {
        usage_error(about, "give either --json or --format, not both");
        return false;
    }
    const char *json = typed->json && strstr(about->formats, "ndjson") != NULL ? "ndjson" : "json";
    return parse_choice(about, "--format", typed->json ? json : typed->format, about->formats,
                        &call->format);
}

bool values_parse(invocation *call, const typed_options *typed)
{
    call->unique = typed->unique;
    call->strict = typed->strict;
    call->no_discovery = typed->no_discovery;
    call->text.include_folders = call->include_folders;
    call->text.origin = typed->origin != NULL ? &call->origin : NULL;
    return parse_format(call, typed) && parse_verdict(call, typed) && parse_numbers(call, typed) &&
           (typed->origin == NULL ||
            values_parse_domain(call->command, typed->origin, &call->origin));
}
