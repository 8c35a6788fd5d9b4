#include "discovery/result/result.h"

#include "base/bounds.h"
#include "discovery/following/discovery.h"
#include "discovery/protocols/kerberos.h"

const char *const verdict_keys[VERDICT_COUNT] = {"failed", "reached", "unknown"};
const char *const step_kind_keys[STEP_KIND_COUNT] = {"uri",     "srv",       "address",
                                                     "dns-tcp", "neighbour", "connection"};
const char *const step_outcome_keys[STEP_OUTCOME_COUNT] = {
    "unknown",      "answered",      "replied",     "accepted",  "negative", "redirected",
    "truncated",    "damaged",       "error",       "silent",    "refused",  "tls-alert",
    "wrong-answer", "wrong-service", "unavailable", "reply-lost"};
const char *const reply_keys[REPLY_KIND_COUNT] = {"other", "ticket", "error", "encrypted"};

static void clear_step(void *item)
{
    g_free(((result_step *)item)->text);
}

static void clear_finding(void *item)
{
    result_finding *finding = item;
    g_free(finding->message);
    g_free(finding->rdata);
    g_free(finding->remedy);
}

discovery_result *result_new(void)
{
    discovery_result *result = g_new0(discovery_result, 1);
    result->steps = g_array_new(FALSE, FALSE, sizeof(result_step));
    result->findings = g_array_new(FALSE, FALSE, sizeof(result_finding));
    g_array_set_clear_func(result->steps, clear_step);
    g_array_set_clear_func(result->findings, clear_finding);
    return result;
}

discovery_result *result_copy(const discovery_result *result)
{
    discovery_result *copy = result_new();
    GArray *steps = copy->steps;
    GArray *findings = copy->findings;
    *copy = *result;
    copy->name = g_strdup(result->name);
    copy->remark = g_strdup(result->remark);
    copy->principal = g_strdup(result->principal);
    copy->steps = steps;
    copy->findings = findings;
    for (guint at = 0; at < result->steps->len; at++) {
        result_step step = *result_step_at(result, at);
        step.text = g_strdup(step.text);
        g_array_append_val(steps, step);
    }
    for (guint at = 0; at < result->findings->len; at++) {
        result_add_finding(copy, result_finding_at(result, at));
    }
    return copy;
}

void result_free(discovery_result *result)
{
    g_array_unref(result->steps);
    g_array_unref(result->findings);
    g_free(result->name);
    g_free(result->remark);
    g_free(result->principal);
    g_free(result);
}

/* A lookup's finding is reported once, and a target's for each place that its message names. */
static bool is_repeat(const result_finding *known, const result_finding *added)
{
    bool by_message = finding_is_about_target(added->code) && !finding_has_time(added->code);
    return known->code == added->code && strcmp(known->rdata, added->rdata) == 0 &&
           (!by_message || strcmp(known->message, added->message) == 0);
}

/* That the discovery failed comes first, whatever its severity. */
static int weight_of(uridoa_finding code)
{
    return code == URIDOA_DISCOVERY_EMPTY ? URIDOA_ERROR
                                          : (int)uridoa_finding_describe(code)->severity;
}

void result_add_finding(discovery_result *result, const result_finding *added)
{
    guint place = 0;
    for (guint at = 0; at < result->findings->len; at++) {
        if (is_repeat(result_finding_at(result, at), added)) {
            return;
        }
        place += weight_of(result_finding_at(result, at)->code) >= weight_of(added->code);
    }
    result_finding copy = *added;
    copy.message = g_strdup(added->message);
    copy.rdata = g_strdup(added->rdata);
    copy.remedy = g_strdup(added->remedy);
    g_array_insert_val(result->findings, place, copy);
}

uint64_t result_step_wait(const discovery_result *result, size_t index)
{
    const result_step *step = result_step_at(result, index);
    if (!outcome_is_bad(step->outcome)) {
        return step->duration;
    }
    /* A client may resolve its next target while it waits. */
    const result_step *next = step + 1;
    const result_step *end = result_step_at(result, result->steps->len);
    while (next < end && next->kind == STEP_ADDRESS && next->duration < NOTICEABLE_STEP &&
           !outcome_is_bad(next->outcome)) {
        next++;
    }
    uint64_t until = next < end ? next->offset : result->duration;
    return until > step->offset ? until - step->offset : step->duration;
}

bool result_is_of_kerberos(const discovery_result *result)
{
    return result->without_uri || service_name_kind(result->name) != SERVICE_OTHER;
}

static int find_refusal(const discovery_result *result)
{
    for (guint at = 0; at < result->findings->len; at++) {
        if (result_finding_at(result, at)->code == URIDOA_KERBEROS_ERROR) {
            return (int)at;
        }
    }
    return -1;
}

bool result_is_refused(const discovery_result *result)
{
    return reply_is_refusal(result->reply) && find_refusal(result) >= 0;
}

void result_take_as_referral(discovery_result *result)
{
    if (result_is_refused(result)) {
        g_array_remove_index(result->findings, (guint)find_refusal(result));
    }
}

bool result_has_trouble(const discovery_result *result)
{
    return result->findings->len > 0 &&
           uridoa_finding_describe(result_finding_at(result, 0)->code)->severity != URIDOA_NOTE;
}

char *reply_name(target_reply reply)
{
    if (reply.kind == REPLY_ERROR) {
        return kerberos_error_name(reply.error_code);
    }
    return reply.kind != REPLY_OTHER ? g_strdup(reply_keys[reply.kind]) : NULL;
}

bool reply_asks_again(target_reply reply)
{
    return reply.kind == REPLY_ERROR && kerberos_error_asks_again(reply.error_code);
}

size_t result_size(const discovery_result *result)
{
    enum { OVERHEAD = 96 }; /* of an item in its array, and of the allocator */
    size_t size =
        sizeof *result + 2 * (size_t)OVERHEAD + strlen(result->name) + strlen(result->remark);
    for (guint at = 0; at < result->steps->len; at++) {
        size += OVERHEAD + strlen(result_step_at(result, at)->text);
    }
    for (guint at = 0; at < result->findings->len; at++) {
        size += OVERHEAD + strlen(result_finding_at(result, at)->message) +
                strlen(result_finding_remedy(result_finding_at(result, at))) +
                strlen(result_finding_at(result, at)->rdata);
    }
    return size;
}
