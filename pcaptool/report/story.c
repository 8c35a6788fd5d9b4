#include "report/story.h"

#include "base/bounds.h"
#include "base/words.h"
#include "discovery/protocols/kerberos.h"
#include "output/grid.h"
#include "report/place.h"

static double in_seconds(uint64_t time)
{
    uint64_t microseconds = time / MICROSECOND;
    return (double)microseconds / 1e6;
}

static const char *say_reply(const discovery_result *result)
{
    if (result->reply.kind == REPLY_ENCRYPTED) {
        return "; the reply is encrypted";
    }
    if (result->reply.kind != REPLY_ERROR) {
        return "";
    }
    if (reply_asks_again(result->reply)) {
        return ", which asked for another request";
    }
    return result_is_refused(result) ? ". The KDC refused the request"
                                     : ", which referred it to another realm";
}

char *story_say_headline(const discovery_result *result, bool several_clients)
{
    GString *text = g_string_new(NULL);
    g_string_printf(
        text, "%s%s %s%s", say_address(&result->client).text, several_clients ? " and others" : "",
        *result->name != '\0' ? "looked for " : "used Kerberos without a lookup", result->name);
    if (result->verdict == VERDICT_FAILED) {
        g_string_append(text, ", and reached nobody");
    } else if (result->verdict == VERDICT_UNKNOWN) {
        g_string_append(text, "; how that ended is unknown");
    } else {
        const char *got =
            result->is_for_service ? "got a service ticket from" : "got a ticket from";
        g_string_append_printf(
            text, ", and %s %s %s", result->reply.kind == REPLY_TICKET ? got : "reached",
            transport_names[result->transport], say_endpoint(&result->reached, result->port).text);
    }
    if (!result->overlaps && result->verdict != VERDICT_UNKNOWN) {
        g_string_append_printf(text, " in %s", say_duration(result->duration / MICROSECOND).text);
    }
    if (!result->overlaps && result->verdict != VERDICT_FAILED &&
        result->lost >= 100 * MILLISECOND) {
        g_string_append_printf(text, " (%s lost)", say_duration(result->lost / MICROSECOND).text);
    }
    g_string_append(text, say_reply(result));
    const char *meaning = kerberos_error_meaning(result->reply.error_code);
    if (result_is_refused(result)) {
        g_autofree char *name = kerberos_error_name(result->reply.error_code);
        g_string_append_printf(text, ": %s", meaning != NULL ? meaning : name);
    }
    return g_string_free(text, FALSE);
}

char *story_say_group(const story_group *group)
{
    const discovery_result *result = group->slowest;
    GString *text = g_string_new(NULL);
    if (group->count > 1) {
        const char *noun = result->overlaps || result->is_for_service ? "request" : "login";
        g_string_printf(
            text, "%s had the same result; this is the slowest. ",
            say_count(group->count, result_is_of_kerberos(result) ? noun : "discovery").text);
    }
    if (result->principal != NULL) {
        g_string_append_printf(text, "The %s is %s. ", result->is_for_service ? "service" : "user",
                               result->principal);
    }
    if (result->overlaps) {
        g_string_append(text, "Several programs on this host overlap, and their packets cannot be "
                              "told apart. So each request is shown alone, without its time. ");
    }
    return g_strchomp(g_string_free(g_string_append(text, result->remark), FALSE));
}

char *story_say_totals(const uint64_t verdicts[VERDICT_COUNT], const char *noun)
{
    return g_strdup_printf(
        "%s: %s failed, %s reached a target, %s unknown",
        say_count(verdicts_total(verdicts), noun).text, say_number(verdicts[VERDICT_FAILED]).text,
        say_number(verdicts[VERDICT_REACHED]).text, say_number(verdicts[VERDICT_UNKNOWN]).text);
}

char *story_say_limits(const discovery_counts *counts)
{
    GString *text = g_string_new(NULL);
    if (counts->stopped) {
        g_string_printf(text,
                        "A partial result is from release 1.1, which followed only the first %s "
                        "discoveries of a run. ",
                        say_number(FOLLOWED_BY_1_1).text);
    }
    uint64_t others = counts->traffic->counts[COUNT_REQUESTS_WITHOUT_LOOKUP];
    if (others > 0 && !counts->for_trace) {
        g_string_append_printf(
            text, "The capture has %s that no %sURI lookup led to; uridoa trace shows the result. ",
            say_count(others, "Kerberos request").text,
            counts->traffic->counts[SKIPPED_NOT_MATCHED] > 0 ? "selected " : "");
    }
    if (counts->not_selected > 0) {
        g_string_append_printf(text,
                               "--match or --domain left out %s. Leave that option out to see "
                               "every request. ",
                               say_count(counts->not_selected, "Kerberos request").text);
    }
    if (counts->first_without_uri != 0 &&
        counts->first_without_uri - counts->traffic->first_time < SECOND) {
        g_string_append(text, "A request without a lookup is at the very start of the capture. "
                              "Its lookup may have "
                              "come before the capture began, or a filter may have left it out. ");
    }
    uint64_t unknown = counts->verdicts[VERDICT_UNKNOWN];
    if ((unknown > 0 && unknown == discovery_counts_total(counts)) ||
        (counts->for_trace && counts->unknown_with_attempts > 0)) {
        const uint64_t *skipped = counts->traffic->counts;
        bool may_be_filtered =
            skipped[SKIPPED_OTHER_PORT] + skipped[SKIPPED_ICMP] + skipped[SKIPPED_NOT_IP] == 0;
        g_string_append(text, "The capture does not show whether clients reached their targets. ");
        g_string_append(text, may_be_filtered ? "To see that, capture on the client, without a "
                                                "port filter: tcpdump -n -i any -w FILE"
                                              : "");
    }
    return g_string_free(text, *g_strchomp(text->str) == '\0');
}

static void put_findings(const discovery_result *result)
{
    grid rows;
    grid_init(&rows, "lll");
    for (guint at = 0; at < result->findings->len; at++) {
        const result_finding *finding = result_finding_at(result, at);
        const uridoa_finding_info *info = uridoa_finding_describe(finding->code);
        grid_cell(&rows, style_of(info->severity), "%s", uridoa_severity_name(info->severity));
        grid_cell(&rows, STYLE_HEADING, "%s", info->code);
        grid_cell(&rows, STYLE_PLAIN, "%s", finding->message);
    }
    grid_put(&rows, 2);
}

static void put_steps(const discovery_result *result, origins *inputs)
{
    grid rows;
    grid_init(&rows, result->overlaps ? "ll" : "rll");
    for (guint at = 0; at < result->steps->len; at++) {
        const result_step *step = result_step_at(result, at);
        g_autofree char *place = origins_say(inputs, step->frame);
        uint64_t wait = result->overlaps ? 0 : result_step_wait(result, at);
        if (!result->overlaps) {
            grid_cell(&rows, STYLE_FAINT, "%7.3f", in_seconds(step->offset));
        }
        grid_cell(&rows, STYLE_FAINT, "%s", place);
        grid_cell(&rows, outcome_is_bad(step->outcome) ? STYLE_WARNING : STYLE_PLAIN,
                  wait >= 100 * MILLISECOND ? "%s (waited %s)" : "%s", step->text,
                  say_duration(wait / MICROSECOND).text);
    }
    grid_put(&rows, result->overlaps ? 4 : 2);
}

/* A failure is fixed by mending its causes. */
static void put_remedies(const discovery_result *result)
{
    static const char lead[] = "  Remedy: ";
    g_autoptr(GHashTable) shown = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, NULL);
    for (guint at = 0; at < result->findings->len; at++) {
        const result_finding *finding = result_finding_at(result, at);
        if (finding->code == URIDOA_DISCOVERY_FAILED ||
            uridoa_finding_describe(finding->code)->severity == URIDOA_NOTE) {
            continue;
        }
        char *text = address_is_unspecified(&finding->host)
                         ? g_strdup(result_finding_remedy(finding))
                         : g_strdup_printf("For %s: %s", say_address(&finding->host).text,
                                           result_finding_remedy(finding));
        if (g_hash_table_add(shown, text)) {
            put(lead);
            put_wrapped(strlen(lead), text);
        }
    }
}

void story_put_text(const story_group *group, origins *inputs)
{
    const discovery_result *result = group->slowest;
    g_autofree char *headline = story_say_headline(result, group->several_clients);
    put_fitted(0, STYLE_HEADING, headline);
    g_autofree char *remarks = story_say_group(group);
    if (*remarks != '\0') {
        put("  ");
        put_wrapped(2, remarks);
    }
    put_findings(result);
    put_steps(result, inputs);
    put_remedies(result);
    put("\n");
}

static void add_place(json_t *object, origins *inputs, uint64_t frame_number)
{
    if (inputs != NULL) {
        json_object_set_new(object, "frame", json_count(frame_number));
        place_add_to_json(object, inputs, frame_number);
    }
}

static json_t *steps_json(const discovery_result *result, origins *inputs)
{
    json_t *steps = json_array();
    for (guint at = 0; at < result->steps->len; at++) {
        const result_step *step = result_step_at(result, at);
        json_t *item =
            json_pack("{so sf sf ss ss ss}", "time", json_time(result->start + step->offset),
                      "offset", in_seconds(step->offset), "seconds", in_seconds(step->duration),
                      "kind", step_kind_keys[step->kind], "outcome",
                      step_outcome_keys[step->outcome], "text", step->text);
        add_place(item, inputs, step->frame);
        json_array_append_new(steps, item);
    }
    return steps;
}

static json_t *findings_json(const discovery_result *result, origins *inputs)
{
    json_t *findings = json_array();
    for (guint at = 0; at < result->findings->len; at++) {
        const result_finding *finding = result_finding_at(result, at);
        const uridoa_finding_info *info = uridoa_finding_describe(finding->code);
        json_t *item = json_pack("{ss ss ss ss ss}", "code", info->code, "severity",
                                 uridoa_severity_name(info->severity), "message", finding->message,
                                 "rdata", finding->rdata, "remedy", result_finding_remedy(finding));
        add_place(item, inputs, finding->frame);
        json_array_append_new(findings, item);
    }
    return findings;
}

json_t *story_json(const discovery_result *result, origins *inputs)
{
    json_t *reached =
        result->verdict != VERDICT_REACHED
            ? json_null()
            : json_pack("{ss si ss so}", "address", say_address(&result->reached).text, "port",
                        result->port, "transport", transport_names[result->transport], "reply",
                        json_take_string(reply_name(result->reply)));
    return json_pack(
        "{ss ss* ss ss so so sf sf sb ss so so}", "client", say_address(&result->client).text,
        result->is_for_service ? "service" : "user", result->principal, "name", result->name,
        "verdict", verdict_keys[result->verdict], "reached", reached, "time",
        json_time(result->start), "seconds", in_seconds(result->duration), "seconds_lost",
        in_seconds(result->lost), "overlapping", result->overlaps, "remark", result->remark,
        "steps", steps_json(result, inputs), "findings", findings_json(result, inputs));
}

json_t *story_section_json(const discovery_counts *counts, size_t top)
{
    g_autoptr(GPtrArray) ranked = story_groups_ranked(&counts->groups);
    json_t *section =
        json_pack("{so sb si}", "followed", json_count(discovery_counts_total(counts)), "stopped",
                  counts->stopped, "limit", counts->stopped ? FOLLOWED_BY_1_1 : 0);
    for (discovery_verdict each = 0; each < VERDICT_COUNT; each++) {
        json_object_set_new(section, verdict_keys[each], json_count(counts->verdicts[each]));
    }
    json_t *stories = json_array();
    for (guint at = 0; at < ranked->len && (top == 0 || at < top); at++) {
        const story_group *group = ranked->pdata[at];
        json_t *item = story_json(group->slowest, NULL);
        json_object_set_new(item, "count", json_count(group->count));
        json_object_set_new(
            item, "summary",
            json_take_string(story_say_headline(group->slowest, group->several_clients)));
        json_array_append_new(stories, item);
    }
    json_object_set_new(section, "stories", stories);
    json_object_set_new(section, "totals", json_pack("{so}", "stories", json_count(ranked->len)));
    return section;
}
