#include "report/resolve.h"

#include "base/words.h"
#include "output/grid.h"
#include "output/json.h"
#include "report/explain.h"
#include "report/place.h"
#include "report/record_words.h"

static const char *const verdict_names[] = {"not-seen", "negative", "found"};

static const char *const security_sentences[URIDOA_SECURITY_COUNT] = {
    [URIDOA_SECURITY_UNKNOWN] =
        "unknown; without the DO bit, a capture cannot tell whether an answer is signed",
    [URIDOA_SECURITY_UNSIGNED] =
        "unsigned; the client asked for signatures, and an answer had none",
    [URIDOA_SECURITY_SIGNED] = "signed (RRSIG); no resolver said that it validated it",
    [URIDOA_SECURITY_VALIDATED] = "validated by the resolver (AD)",
};

/* What a record points to; for inline or opaque DOA data, the RDATA. */
static char *target_of(const uridoa_record *record)
{
    if (record->readable && record->rr.type == URIDOA_TYPE_URI) {
        return uridoa_text_escape(record->bytes + record->uri.target_range.offset,
                                  record->uri.target_range.length);
    }
    if (record->readable &&
        (record->doa.location == URIDOA_DOA_URI || record->doa.location == URIDOA_DOA_HANDLE)) {
        return uridoa_text_escape(record->bytes + record->doa.data.offset, record->doa.data.length);
    }
    return uridoa_record_format(record);
}

/* NULL where the target has no host, or is reached without TLS. */
static char *tls_name_of(const uridoa_record *record)
{
    static const char *const secure_schemes[] = {"https", "wss",  "ftps", "ldaps", "sips",
                                                 "imaps", "ircs", "ipps", "coaps", NULL};
    const uridoa_target *target = uridoa_record_target(record);
    g_autofree char *scheme = g_ascii_strdown((const char *)record->bytes + target->scheme.offset,
                                              (gssize)target->scheme.length);
    return target->proxied || g_strv_contains(secure_schemes, scheme)
               ? uridoa_target_host(target, record->bytes)
               : NULL;
}

static const candidate *candidate_at(const GPtrArray *list, guint index)
{
    return list->pdata[index];
}

static void put_steps(const GArray *steps, origins *inputs)
{
    const char *last_lookup = "";
    grid rows;
    grid_init(&rows, "ll");
    for (guint at = 0; at < steps->len; at++) {
        const resolution_step *step = &g_array_index(steps, resolution_step, at);
        if (strcmp(step->lookup, last_lookup) != 0 || step->frame == 0) {
            grid_cell(&rows, STYLE_FAINT, "look up");
            grid_cell(&rows, STYLE_HEADING, "%s", step->lookup);
        }
        if (step->frame > 0) {
            g_autofree char *place = origins_say(inputs, step->frame);
            grid_cell(&rows, STYLE_FAINT, "%s", place);
        } else {
            grid_cell(&rows, STYLE_FAINT, "-");
        }
        grid_cell(&rows, STYLE_PLAIN, "%s", step->result);
        last_lookup = step->lookup;
    }
    grid_put(&rows, 0);
}

static void put_uri_candidates(const GPtrArray *candidates)
{
    static const char *const headings[] = {"Rank", "Priority", "Weight",      "Chance",
                                           "",     "Target",   "TLS verifies"};
    enum { RANK, CHANCE = 3, TLS = 6 };
    bool shown[G_N_ELEMENTS(headings)] = {false, true, true, false, false, true, false};
    for (guint at = 0; at < candidates->len; at++) {
        g_autofree char *host = tls_name_of(&candidate_at(candidates, at)->record);
        shown[RANK] |= candidate_at(candidates, at)->has_rank;
        shown[CHANCE] |= candidate_at(candidates, at)->has_odds;
        shown[TLS] |= host != NULL;
    }
    grid rows;
    grid_init(&rows, "rrrrlll");
    for (size_t column = 0; column < G_N_ELEMENTS(headings); column++) {
        grid_cell(&rows, STYLE_FAINT, "%s", shown[column] ? headings[column] : "");
    }
    for (guint at = 0; at < candidates->len; at++) {
        const candidate *choice = candidate_at(candidates, at);
        g_autofree char *target = target_of(&choice->record);
        g_autofree char *host = tls_name_of(&choice->record);
        g_autofree char *chance = g_strdup_printf("%.3g%%", 100 * choice->choice.probability);
        grid_cell(&rows, STYLE_PLAIN, "%s",
                  choice->has_rank ? say_number(choice->choice.rank).text : "");
        grid_cell(&rows, STYLE_PLAIN, "%u", choice->choice.priority);
        grid_cell(&rows, STYLE_PLAIN, "%u", choice->choice.weight);
        grid_cell(&rows, STYLE_PLAIN, "%s", choice->has_odds ? chance : "");
        grid_bar(&rows, STYLE_GOOD, choice->has_odds ? choice->choice.probability : 0);
        grid_cell(&rows, STYLE_PLAIN, "%s", target);
        grid_cell(&rows, STYLE_PLAIN, "%s", host != NULL ? host : "");
    }
    grid_put(&rows, 2);
}

static void put_doa_candidates(const GPtrArray *candidates)
{
    grid rows;
    grid_init(&rows, "lll");
    for (guint at = 0; at < candidates->len; at++) {
        const uridoa_record *record = &candidate_at(candidates, at)->record;
        g_autofree char *target = target_of(record);
        grid_cell(&rows, STYLE_PLAIN, "%s",
                  uridoa_doa_type_name(record->doa.enterprise, record->doa.type));
        grid_cell(&rows, STYLE_PLAIN, "%s", uridoa_doa_location_name(record->doa.location));
        grid_cell(&rows, STYLE_PLAIN, "%s", target);
    }
    grid_put(&rows, 2);
}

static void put_rejected(const GPtrArray *rejected)
{
    for (guint at = 0; at < rejected->len; at++) {
        const uridoa_record *record = &candidate_at(rejected, at)->record;
        uridoa_finding_set findings = uridoa_record_findings(record);
        put(at == 0 ? "\nA client skips:\n  " : "  ");
        g_autofree char *line = say_zone_line(record);
        put_fitted(2, STYLE_PLAIN, line);
        for (uridoa_finding finding; uridoa_finding_set_take(&findings, &finding);) {
            if (uridoa_finding_describe(finding)->severity == URIDOA_ERROR) {
                put("    ");
                explain_put_headline(finding, record);
            }
        }
    }
}

/* Why there are no records: a word for programs, and a sentence. */
static const char *const obstacles[][2] = {
    [ANSWER_NONE] = {"not-asked", "Not seen: the input does not show what the client would get."},
    [ANSWER_ASKED] =
        {"unanswered",
         "No response is in the capture: the client asked, and may have waited in vain."},
    [ANSWER_INCONCLUSIVE] = {"inconclusive",
                             "Not seen: the input does not show what the client would get."},
    [ANSWER_TRUNCATED] =
        {"truncated",
         "The answer was truncated, and the capture does not show the retry over TCP."},
    [ANSWER_FAILED] =
        {"error", "The server gave an error, which says nothing of whether there are records."},
    [ANSWER_NO_DATA] = {"no-records", "The answer was negative: the client gets no records."},
    [ANSWER_NO_NAME] = {"no-name", "The answer was negative: the client gets no records."},
};

static void put_security(const resolution *result)
{
    static const char *const verdicts[SIGNATURE_STATE_COUNT] = {
        "", "; the signature is unchecked, because ", "; signature valid", ""};
    signature_verdict judged = result->signature;
    if (verdict_is_fault(judged)) {
        put("DNSSEC: a validating resolver would refuse this answer.\n");
        explain_put_headline(judged.finding, NULL);
        return;
    }
    g_autofree char *text =
        g_strconcat("DNSSEC: ", security_sentences[result->security], verdicts[judged.state],
                    judged.state == SIGNATURE_UNCHECKED ? reason_phrases[judged.reason] : "",
                    judged.reason == REASON_ANCHORED ? " and anchored." : ".", NULL);
    put_fitted(0, STYLE_PLAIN, text);
}

static const char *conclusion(const resolution *result)
{
    if (result->verdict == RESOLVED_FOUND) {
        return "There are records, but none that a client can use.";
    }
    if (result->looped) {
        return "The search ends in a loop, without records.";
    }
    return obstacles[result->obstacle][1];
}

static void put_url(const resolution_report *report)
{
    const resolution *result = report->result;
    if (result->candidates->len == 0) {
        put_format("%s stays as it is%s.\n", report->url,
                   result->verdict == RESOLVED_NOT_SEEN ? ", as far as the capture shows" : "");
        return;
    }
    const candidate *best = candidate_at(result->candidates, 0);
    g_autofree char *target = target_of(&best->record);
    put_format("%s is rewritten to %s%s\n", report->url, target,
               best->choice.peers > 1 ? " (or another of rank 1)" : "");
}

void resolve_put_text(const resolution_report *report)
{
    const resolution *result = report->result;
    put_steps(result->steps, report->inputs);
    if (result->candidates->len > 0 &&
        candidate_at(result->candidates, 0)->record.rr.type == URIDOA_TYPE_URI) {
        put("\nCandidates, in the order that a client tries them:\n");
        put_uri_candidates(result->candidates);
    } else if (result->candidates->len > 0) {
        put("\nObjects:\n");
        put_doa_candidates(result->candidates);
    }
    put_rejected(result->rejected);
    put("\n");
    if (result->candidates->len > 0) {
        put_security(result);
    } else {
        put_fitted(0, STYLE_PLAIN, conclusion(result));
    }
    if (report->url != NULL) {
        put_url(report);
    }
    for (guint at = 0; at < result->notes->len; at++) {
        put_wrapped(0, result->notes->pdata[at]);
    }
}

static json_t *candidates_json(const GPtrArray *candidates, origins *inputs)
{
    static const char *const promised[] = {"priority", "weight", "probability"};
    json_t *list = json_array();
    for (guint at = 0; at < candidates->len; at++) {
        const candidate *choice = candidate_at(candidates, at);
        json_t *item = json_record(&choice->record, choice->has_rank ? &choice->choice : NULL);
        if (!choice->has_odds && choice->choice.peers > 1) {
            json_object_del(item, "probability");
        }
        place_add_to_json(item, inputs, choice->frame);
        json_object_set_new(item, "target", json_take_string(target_of(&choice->record)));
        json_object_set_new(item, "tls_name", json_take_string(tls_name_of(&choice->record)));
        json_object_set_new(item, "frame", json_count(choice->frame));
        for (size_t key = 0; key < G_N_ELEMENTS(promised); key++) {
            if (json_object_get(item, promised[key]) == NULL) {
                json_object_set_new(item, promised[key], json_null());
            }
        }
        json_array_append_new(list, item);
    }
    return list;
}

void resolve_put_json(const resolution_report *report)
{
    const resolution *result = report->result;
    json_t *steps = json_array();
    json_t *notes = json_array();
    for (guint at = 0; at < result->steps->len; at++) {
        const resolution_step *step = &g_array_index(result->steps, resolution_step, at);
        json_array_append_new(steps,
                              json_pack("{so ss ss}", "frame",
                                        step->frame > 0 ? json_count(step->frame) : json_null(),
                                        "lookup", step->lookup, "result", step->result));
        if (step->frame > 0) {
            place_add_to_json(json_array_get(steps, at), report->inputs, step->frame);
        }
    }
    for (guint at = 0; at < result->notes->len; at++) {
        json_array_append_new(notes, json_string(result->notes->pdata[at]));
    }
    g_autoptr(json_t) document =
        json_pack("{si ss ss ss sb sb so so so so}", "schema", JSON_SCHEMA, "query", report->query,
                  "outcome", verdict_names[result->verdict], "security",
                  verdict_is_fault(result->signature) ? signature_keys[SIGNATURE_INVALID]
                                                      : uridoa_security_name(result->security),
                  "changed", result->changed, "loop", result->looped, "steps", steps, "candidates",
                  candidates_json(result->candidates, report->inputs), "rejected",
                  candidates_json(result->rejected, report->inputs), "notes", notes);
    json_object_set_new(document, "signature",
                        json_string(signature_keys[result->signature.state]));
    json_object_set_new(document, "anchored",
                        json_boolean(result->signature.reason == REASON_ANCHORED));
    json_object_set_new(
        document, "reason",
        result->verdict == RESOLVED_FOUND
            ? json_null()
            : json_string(result->looped ? "loop" : obstacles[result->obstacle][0]));
    if (report->url != NULL) {
        bool rewritten = result->candidates->len > 0;
        json_object_set_new(
            document, "url",
            json_take_string(rewritten ? target_of(&candidate_at(result->candidates, 0)->record)
                                       : g_strdup(report->url)));
        json_object_set_new(document, "rewritten", json_boolean(rewritten));
    }
    json_put(document);
}
