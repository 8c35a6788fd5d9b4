/* uridoa resolve */
#include "report/resolve.h"
#include "cli/values.h"
#include "output/output.h"
#include "report/advice.h"

enum { AS_TEXT, AS_JSON };

typedef struct {
    goal wanted;
    set_pattern set;
    char *authority; /* of a dns: URI, or NULL */
    char *url;       /* or NULL */
} request;

static bool ask_for_service(const command *about, const char *service, const char *domain,
                            goal *wanted)
{
    uridoa_name labels;
    if (!values_parse_domain(about, domain, &wanted->name)) {
        return false;
    }
    if (!uridoa_service_parse(&labels, service, strlen(service)) ||
        !uridoa_name_join(&wanted->name, &labels, &wanted->name)) {
        usage_error(about,
                    "\"%s\" and that domain do not make a valid name; a service is like ftp/tcp, "
                    "web:http or "
                    "kerberos",
                    service);
        return false;
    }
    wanted->by_service = true;
    return true;
}

static bool ask_for_url(const command *about, const char *url, request *asked)
{
    const uint8_t *bytes = (const uint8_t *)url;
    uridoa_target target;
    uridoa_target_parse(&target, bytes, (uridoa_range){0, (uint32_t)strlen(url)});
    g_autofree char *host = uridoa_target_host(&target, bytes);
    address literal;
    if (target.kind == URIDOA_TARGET_INVALID || host == NULL || address_parse(&literal, host)) {
        usage_error(about, "%s is not a URL with a domain name: %s", url,
                    target.problem != NULL ? target.problem : "there is nothing to look up");
        return false;
    }
    asked->url = uridoa_text_escape(bytes, strlen(url));
    return ask_for_service(about, "_web._http", host, &asked->wanted);
}

static bool ask_for_set(const command *about, const char *text, request *asked)
{
    const uridoa_dns_uri *uri = &asked->set.uri;
    if (!values_parse_set(about, text, &asked->set)) {
        return false;
    }
    if (uri->type != URIDOA_TYPE_URI && uri->type != URIDOA_TYPE_DOA &&
        uri->type != URIDOA_TYPE_NAPTR) {
        usage_error(about, "end the dns: URI with ?TYPE=URI, ?TYPE=DOA or ?TYPE=NAPTR (without one "
                           "it means type A)");
        return false;
    }
    if (uri->host.length > 0) {
        asked->authority =
            g_strndup(text + strlen("dns://"), uri->name_range.offset - strlen("dns:///"));
    }
    asked->wanted = (goal){.name = uri->name, .type = uri->type, .rr_class = uri->rr_class};
    return true;
}

static bool has_scheme(const char *text, const char *scheme)
{
    return g_ascii_strncasecmp(text, scheme, strlen(scheme)) == 0;
}

static bool parse_request(const invocation *call, request *asked)
{
    const command *about = call->command;
    const char *what = call->operands[0];
    asked->wanted = (goal){.type = URIDOA_TYPE_URI, .rr_class = URIDOA_CLASS_IN};
    if (strchr(what, ':') == NULL && call->service != NULL) {
        return ask_for_service(about, call->service, what, &asked->wanted);
    }
    if (call->service != NULL) {
        usage_error(about, "--service goes with a domain, such as example.com, not with %s", what);
        return false;
    }
    if (has_scheme(what, "dns:")) {
        return ask_for_set(about, what, asked);
    }
    if (has_scheme(what, "http:") || has_scheme(what, "https:")) {
        return ask_for_url(about, what, asked);
    }
    if (*what == '_') {
        return values_parse_domain(about, what, &asked->wanted.name);
    }
    usage_error(
        about, "cannot resolve \"%s\": give an http(s) URL, a dns: URI, or a domain with --service",
        what);
    return false;
}

static status resolve(const invocation *call, const request *asked)
{
    const goal *wanted = &asked->wanted;
    g_autoptr(traffic_counts) traffic = traffic_counts_new();
    answer_cache *cache = answer_cache_new(wanted->rr_class, &asked->set, call->keys, traffic);
    pipeline_config config = call->config;
    config.wanted.with_aliases = true;
    pipeline_run(&config, &(consumer){.observe = answer_cache_observe, .context = cache}, traffic);

    answer_cache_close(cache);
    resolution result;
    resolution_init(&result, cache, wanted, config.inputs.origins);
    g_autofree char *query =
        uridoa_dns_uri_format(asked->authority, &wanted->name, wanted->rr_class, wanted->type);
    resolution_report report = {query, asked->url, &result, config.inputs.origins};
    if (call->format == AS_JSON) {
        resolve_put_json(&report);
    } else {
        resolve_put_text(&report);
    }
    bool usable = result.candidates->len > 0;
    resolution_clear(&result);
    answer_cache_free(cache);
    if (output_flush()) {
        advise(traffic, NULL);
    }
    return MAX(input_status(traffic), usable ? STATUS_DONE : STATUS_NOT_GOOD);
}

static status run(const invocation *call)
{
    request asked = {0};
    status result = parse_request(call, &asked) ? resolve(call, &asked) : STATUS_USAGE;
    g_free(asked.authority);
    g_free(asked.url);
    return result;
}

const command resolve_command = {
    .name = "resolve",
    .operands = "WHAT CAPTURE...",
    .summary = "Show where a client would go with the answers in a capture",
    .examples = "  uridoa resolve http://example.com/ dns.pcap\n"
                "  uridoa resolve --service kerberos EXAMPLE.COM dns.pcap\n"
                "  uridoa resolve 'dns://192.0.2.53/sensor.example.com?TYPE=DOA' dns.pcap\n",
    .formats = "text|json",
    .options = TAKES_CAPTURES | TAKES_TEXT | TAKES_KEYS | TAKES_FORMAT | TAKES_SERVICE,
    .texts = TEXT_WITH_ALIASES,
    .leading_operands = 1,
    .run = run,
};
