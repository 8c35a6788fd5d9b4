#include "report/audit_scope.h"

#include "base/words.h"
#include "output/output.h"
#include "report/advice.h"

audit_scope audit_scope_of(const statistics *results)
{
    audit_scope scope = {.results = results};
    for (size_t at = 0; at < table_count(&results->known.records); at++) {
        const distinct_record *entry = table_at(&results->known.records, at);
        scope.signatures[entry->signature]++;
        scope.unchecked[entry->reason] += entry->signature == SIGNATURE_UNCHECKED;
        scope.anchored += record_table_is_anchored(entry);
    }
    return scope;
}

char *audit_scope_caveat(const audit_scope *scope)
{
    g_autofree char *unread = advice_caveat(scope->results->traffic);
    uint64_t unchecked = scope->signatures[SIGNATURE_UNCHECKED];
    if (unchecked == 0) {
        return g_steal_pointer(&unread);
    }
    return g_strdup_printf("%s%sthe signature of %s is unchecked", unread != NULL ? unread : "",
                           unread != NULL ? ", and " : "", say_count(unchecked, "record").text);
}

static void put_signatures(const audit_scope *scope)
{
    const uint64_t *counts = scope->signatures;
    const GPtrArray *missing = scope->results->known.missing_keys;
    g_autoptr(GString) text = g_string_new(NULL);
    g_string_printf(
        text, "Signatures, by record: %s valid, %s invalid, %s unchecked, and %s without any.",
        say_number(counts[SIGNATURE_VALID]).text, say_number(counts[SIGNATURE_INVALID]).text,
        say_number(counts[SIGNATURE_UNCHECKED]).text, say_number(counts[SIGNATURE_NONE]).text);
    if (scope->anchored < counts[SIGNATURE_VALID]) {
        g_string_append_printf(
            text, " For %s, the keys are only the input's own, with no trust anchor from --keys.",
            say_count(counts[SIGNATURE_VALID] - scope->anchored, "valid one").text);
    } else if (scope->anchored > 0) {
        g_string_append(text, " Each valid one chains to a trust anchor.");
    }
    for (signature_reason each = 0; each < REASON_COUNT; each++) {
        if (scope->unchecked[each] > 0) {
            g_string_append_printf(
                text, " %s %s unchecked because %s.", say_number(scope->unchecked[each]).text,
                scope->unchecked[each] == 1 ? "is" : "are", reason_phrases[each]);
        }
    }
    for (guint at = 0; counts[SIGNATURE_UNCHECKED] > 0 && at < missing->len; at++) {
        g_string_append_printf(text, " It needs %s", (const char *)missing->pdata[at]);
    }
    put_wrapped(0, text->str);
}

void audit_scope_put(const audit_scope *scope)
{
    const uint64_t *counts = scope->results->traffic->counts;
    size_t records = table_count(&scope->results->known.records);
    if (scope->signatures[SIGNATURE_NONE] < records) {
        put_signatures(scope);
    } else if (records > 0) {
        put("No signature was checked, since the records came without any.\n");
    }
    if (counts[COUNT_ZONES] > 0) {
        put_wrapped(0,
                    "A zone's records of other types are not checked; named-checkzone does that.");
    }
}

json_t *audit_scope_json(const audit_scope *scope)
{
    json_t *signatures = json_object();
    json_t *grounds = json_object();
    json_t *missing = json_array();
    const GPtrArray *named = scope->results->known.missing_keys;
    for (signature_state each = 0; each < SIGNATURE_STATE_COUNT; each++) {
        json_object_set_new(signatures, signature_keys[each], json_count(scope->signatures[each]));
    }
    for (signature_reason each = 0; each < REASON_COUNT; each++) {
        if (scope->unchecked[each] > 0) {
            json_object_set_new(grounds, reason_keys[each], json_count(scope->unchecked[each]));
        }
    }
    for (guint at = 0; scope->signatures[SIGNATURE_UNCHECKED] > 0 && at < named->len; at++) {
        json_array_append_new(missing, json_string(named->pdata[at]));
    }
    return json_pack("{so so so so so}", "records",
                     json_count(table_count(&scope->results->known.records)), "signatures",
                     signatures, "anchored", json_count(scope->anchored), "unchecked", grounds,
                     "missing", missing);
}
