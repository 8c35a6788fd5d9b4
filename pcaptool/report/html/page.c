/* The HTML report: one page that loads nothing, with the verdict first. */
#include "report/advice.h"
#include "report/html/html.h"
#include "stats/record_counts.h"

enum { SHA256_SIZE = 32 };

/* The policy lets our one script run and nothing load, whatever else might get into the page. */
static void put_head(void)
{
    uint8_t digest[SHA256_SIZE];
    gsize size = sizeof digest;
    g_autoptr(GChecksum) checksum = g_checksum_new(G_CHECKSUM_SHA256);
    g_checksum_update(checksum, (const guchar *)html_page_js, -1);
    g_checksum_get_digest(checksum, digest, &size);
    g_autofree char *script_hash = g_base64_encode(digest, size);
    put_format("<!DOCTYPE html>\n<html lang=\"en\"><head><meta charset=\"utf-8\">\n"
               "<meta http-equiv=\"Content-Security-Policy\" content=\"default-src 'none'; "
               "style-src 'unsafe-inline'; script-src 'sha256-%s'\">\n"
               "<meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n"
               "<title>URI and DOA records: audit report</title>\n<style>\n%s</style></head>\n",
               script_hash, html_page_css);
}

static uint64_t total_of(const json_t *summary, const char *key)
{
    uint64_t total = 0;
    for (record_kind which = 0; which < KIND_COUNT; which++) {
        total += json_count_at(json_object_get(summary, kind_keys[which]), key);
    }
    return total;
}

/* The worst severity among the findings about discoveries, or among the rest; -1 for none. */
static int worst_severity(const json_t *summary, bool of_discovery)
{
    const json_t *findings = json_object_get(summary, "findings");
    for (size_t at = 0; at < json_array_size(findings); at++) {
        uridoa_finding finding = 0;
        uridoa_finding_parse(json_text_at(json_array_get(findings, at), "code"), &finding);
        if (uridoa_finding_is_of_discovery(finding) == of_discovery) {
            return (int)uridoa_finding_describe(finding)->severity;
        }
    }
    return -1;
}

static const char *verdict_of(const json_t *summary, bool doubtful, bool has_unjudged_logins,
                              const char **tone)
{
    static const char *const verdicts[URIDOA_SEVERITY_COUNT] = {
        "The records work; there are only notes.",
        "The records work, but some need attention.",
        "Some records are broken: clients cannot use them.",
    };
    int records = worst_severity(summary, false);
    int clients = worst_severity(summary, true);
    *tone = "error";
    if (json_count_at(json_object_get(summary, "discovery"), verdict_keys[VERDICT_FAILED]) > 0) {
        return "Some clients reached no server.";
    }
    *tone = uridoa_severity_name((uridoa_severity)MAX(MAX(records, clients), (int)doubtful));
    if (clients == URIDOA_WARNING && records < URIDOA_ERROR) {
        return "Some clients had trouble reaching a server.";
    }
    if (doubtful && records < URIDOA_WARNING) {
        return "This report is incomplete: not everything could be read.";
    }
    if (has_unjudged_logins && records < URIDOA_WARNING) {
        *tone = uridoa_severity_name(URIDOA_WARNING);
        return "Some Kerberos requests are not judged here. Run uridoa trace to see whether they "
               "failed.";
    }
    if (records >= 0) {
        return verdicts[records];
    }
    if (total_of(summary, "records") == 0) {
        return "The capture has no URI or DOA records.";
    }
    *tone = clients < 0 ? "clean" : *tone;
    return clients < 0 ? "No findings in the records that were read." : verdicts[URIDOA_NOTE];
}

static void put_verdict(const json_t *summary, const statistics *results)
{
    g_autofree char *caveat = advice_caveat(results->traffic);
    const char *tone = NULL;
    const char *verdict =
        verdict_of(summary, caveat != NULL,
                   results->traffic->counts[COUNT_REQUESTS_WITHOUT_LOOKUP] > 0, &tone);
    g_autofree char *findings = summary_say_findings(summary);
    put_escaped("<section class=\"verdict %s\"><h2>%s</h2><p>%s in %s. ", tone, verdict, findings,
                say_count(total_of(summary, "distinct"), "distinct record").text);
    const uint64_t *verdicts = results->discoveries.verdicts;
    if (verdicts[VERDICT_FAILED] > 0) {
        put_escaped("%s of the discoveries failed, and ",
                    say_number(verdicts[VERDICT_FAILED]).text);
    }
    put_escaped("%s of %s failed.</p>", say_number(total_of(summary, "failed")).text,
                say_count(total_of(summary, "lookups"), "DNS lookup").text);
    if (caveat != NULL) {
        put_escaped("<p><b>This report is incomplete:</b> %s. See the last section.</p>", caveat);
    }
    put("</section>\n");
}

static void put_members(const char *title, const json_t *object)
{
    const char *key = NULL;
    const json_t *count = NULL;
    g_autoptr(json_t) section = json_pack("{s[]}", "list");
    json_object_foreach ((json_t *)object, key, count) {
        if (json_integer_value(count) > 0) {
            json_array_append_new(json_object_get(section, "list"),
                                  json_pack("{ss sO}", "name", key, "count", count));
        }
    }
    html_put_bars(title, section, "list");
}

static void put_kind(const json_t *summary, record_kind which, const char *title)
{
    const json_t *section = json_object_get(summary, kind_keys[which]);
    g_autofree char *totals = summary_say_kind(section);
    put_escaped("<section><h2>%s <small>%s</small></h2><div class=\"cards\">\n", title, totals);
    html_put_outcomes(section);
    html_put_latency(section);
    html_put_bars("Failing names", section, "failing_names");
    html_put_bars("Failures by server", section, "failing_servers");
    html_put_bars("Top names", section, "names");
    for (facet each = 0; each < FACET_COUNT; each++) {
        if (facet_infos[each].kind == which) {
            html_put_bars(facet_infos[each].label, section, facet_infos[each].key);
        }
    }
    put_members("DNSSEC", json_object_get(section, "security"));
    put_members("Signatures, by distinct record", json_object_get(section, "signatures"));
    put_members("Transports", json_object_get(section, "transports"));
    html_put_bars("Clients", section, "clients");
    html_put_bars("Servers", section, "servers");
    put("</div></section>\n");
}

static void put_capture(const json_t *summary, const traffic_counts *traffic)
{
    put("<section><h2>The rest of the capture</h2><div class=\"cards\">");
    html_put_bars("Messages by question", summary, count_list_keys[BY_QUESTION_TYPE]);
    put("<div class=\"card\"><h3>Skipped, missing or dropped</h3><table>");
    bool any = false;
    for (counter each = 0; each < COUNTER_COUNT; each++) {
        if (traffic->counts[each] > 0 && (each > DNS_INCOMPLETE || each == COUNT_FAILED_INPUTS)) {
            put_escaped("<tr><td class=\"number\">%s</td><td>%s</td></tr>",
                        say_number(traffic->counts[each]).text, counter_infos[each].label);
            any = true;
        }
    }
    put(any ? "</table>" : "</table><p>Nothing.</p>");
    const json_t *hints = json_object_get(summary, "hints");
    for (size_t at = 0; at < json_array_size(hints); at++) {
        put_escaped("<p>%s</p>", json_string_value(json_array_get(hints, at)));
    }
    put("</div></div></section>\n");
}

static void put_inputs(const statistics *results)
{
    enum { NAMED_MOST = 12 };
    g_autoptr(GPtrArray) inputs = statistics_sorted_inputs(results);
    for (guint at = 0; at < MIN(inputs->len, NAMED_MOST); at++) {
        put_escaped("%s<code>%s</code>", at == 0 ? "From " : ", ", (const char *)inputs->pdata[at]);
    }
    if (inputs->len > NAMED_MOST) {
        put_escaped(" and %s more", say_number(inputs->len - NAMED_MOST).text);
    }
    put(inputs->len > 0 ? ": " : "");
}

void stats_put_html(const json_t *summary, const statistics *results, size_t top)
{
    g_autofree char *capture = summary_say_capture(results->traffic);
    g_autofree char *messages = summary_say_messages(results->traffic);
    put_head();
    put("<body><header><h1>URI and DOA records</h1><p>");
    put_inputs(results);
    put_escaped("%s. DNS: %s.</p></header><main>\n", capture, messages);
    put_verdict(summary, results);
    /* The worse of the two leads: the clients' trouble, or the records' findings. */
    bool troubled =
        results->discoveries.verdicts[VERDICT_FAILED] > 0 ||
        worst_severity(summary, true) > MAX(worst_severity(summary, false), URIDOA_NOTE);
    if (troubled) {
        html_put_discoveries(&results->discoveries, top);
    }
    html_put_findings(summary, &results->known);
    if (!troubled) {
        html_put_discoveries(&results->discoveries, top);
    }
    html_put_timeline(&results->activity);
    put_kind(summary, KIND_URI, "URI");
    put_kind(summary, KIND_DOA, "DOA");
    html_put_links(&results->known);
    html_put_listing(&results->known);
    put_capture(summary, results->traffic);
    put_format("</main><footer>Made by uridoa " URIDOA_VERSION
               ".</footer>\n<script>%s</script></body></html>\n",
               html_page_js);
}
