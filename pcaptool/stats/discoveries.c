#include "stats/discoveries.h"

#include "base/bounds.h"

/* Following fewer takes no time that a user would notice. */
enum { MANY_DISCOVERIES = 10000 };

static void init_groups(discovery_counts *counts)
{
    table_init(&counts->groups, sizeof(story_group), LIMIT_STORY_BYTES);
    table_init(&counts->logins, sizeof(story_group), LIMIT_STORY_BYTES);
}

void discovery_counts_init(discovery_counts *counts, traffic_counts *traffic)
{
    *counts = (discovery_counts){.traffic = traffic};
    init_groups(counts);
}

static void clear_groups(table *groups)
{
    for (size_t at = 0; at < table_count(groups); at++) {
        story_group *group = table_at(groups, at);
        result_free(group->slowest);
        g_free(group->first_frames);
    }
    table_clear(groups);
}

void discovery_counts_clear(discovery_counts *counts)
{
    clear_groups(&counts->groups);
    clear_groups(&counts->logins);
}

void discovery_counts_forget_groups(discovery_counts *counts)
{
    discovery_counts_clear(counts);
    init_groups(counts);
}

static void append_part(GString *key, const char *text)
{
    g_string_append_len(key, text, (gssize)strlen(text) + 1);
}

/* All but the client, the times and the steps. */
static GString *key_of(const discovery_result *result)
{
    GString *key = g_string_new(NULL);
    append_part(key, result->name);
    append_part(key, result->remark);
    g_string_append(key, result->overlaps ? "overlaps" : "");
    if (result->principal != NULL && (result->is_for_service || result_is_refused(result))) {
        append_part(key, result->principal);
    }
    if (result->verdict == VERDICT_REACHED) {
        const uint16_t numbers[] = {GUINT16_TO_BE(result->port),
                                    GUINT16_TO_BE((uint16_t)result->transport),
                                    GUINT16_TO_BE((uint16_t)result->reply.kind),
                                    GUINT16_TO_BE((uint16_t)result->reply.error_code)};
        g_string_append_len(key, (const char *)&result->reached, sizeof result->reached);
        g_string_append_len(key, (const char *)numbers, sizeof numbers);
    }
    for (guint at = 0; at < result->findings->len; at++) {
        const result_finding *finding = result_finding_at(result, at);
        append_part(key, uridoa_finding_describe(finding->code)->code);
        append_part(key, finding->rdata);
        append_part(key, finding->remedy != NULL ? finding->remedy : "");
        append_part(key, finding_has_time(finding->code) ? "" : finding->message);
    }
    return key;
}

/* Ties are broken so that the order in which stories come does not matter. */
static bool is_slower(const discovery_result *request, const discovery_result *other)
{
    if (request->duration != other->duration) {
        return request->duration > other->duration;
    }
    return request->start != other->start
               ? request->start < other->start
               : memcmp(&request->client, &other->client, sizeof(address)) < 0;
}

static story_group *group_for(table *groups, const discovery_result *result)
{
    g_autoptr(GString) text = key_of(result);
    table_key key =
        table_key_of(result->verdict | result->findings->len << 8, text->str, text->len, NULL, 0);
    story_group *group = table_find(groups, &key);
    if (group == NULL && table_charge(groups, result_size(result))) {
        group = table_get(groups, &key);
        if (group != NULL) {
            group->size = result_size(result);
            group->first_frames = g_new0(uint64_t, result->findings->len);
        }
    }
    return group;
}

void discovery_counts_add_group(discovery_counts *counts, table *groups, discovery_result *result,
                                uint64_t count, bool several_clients)
{
    story_group *group = group_for(groups, result);
    for (guint at = 0; at < result->findings->len; at++) {
        const result_finding *finding = result_finding_at(result, at);
        if (group == NULL) {
            counts->unlisted[finding->code] += groups == &counts->groups ? count : 0;
        } else if (group->count == 0 || finding->frame < group->first_frames[at]) {
            group->first_frames[at] = finding->frame;
        }
    }
    if (group == NULL) {
        counts->traffic->counts[DROPPED_STORIES] += count;
        result_free(result);
        return;
    }
    discovery_result *known = group->slowest;
    group->count += count;
    group->several_clients |=
        several_clients || (known != NULL && !address_equal(&known->client, &result->client));
    size_t size = known == NULL || is_slower(result, known) ? result_size(result) : 0;
    if (size > 0 && (size <= group->size || table_charge(groups, size - group->size))) {
        group->size = MAX(group->size, size);
        group->slowest = result;
        result = known;
    }
    g_clear_pointer(&result, result_free);
}

static bool is_worth_a_group(const discovery_result *result)
{
    return result->verdict != VERDICT_UNKNOWN || result->findings->len > 0;
}

static void count_login(discovery_counts *counts, const GPtrArray *login)
{
    bool is_bare = true;
    bool is_worth_it = counts->for_trace;
    for (guint at = 0; at < login->len; at++) {
        is_bare &= ((const discovery_result *)login->pdata[at])->is_bare;
        is_worth_it |= is_worth_a_group(login->pdata[at]);
    }
    if (is_bare) {
        counts->bare += login->len;
    } else if (is_worth_it) {
        discovery_counts_add_group(counts, &counts->logins, login_join(login), 1, false);
    }
}

void discovery_counts_add_verdict(discovery_counts *counts, const discovery_result *result)
{
    (result->without_uri ? counts->without_uri : counts->verdicts)[result->verdict]++;
    counts->unknown_with_attempts += result->verdict == VERDICT_UNKNOWN && !result->is_bare;
    if (*result->name == '\0' &&
        (counts->first_without_uri == 0 || result->start < counts->first_without_uri)) {
        counts->first_without_uri = result->start;
    }
}

void discovery_counts_take_login(GPtrArray *login, void *context)
{
    discovery_counts *counts = context;
    count_login(counts, login);
    while (login->len > 0) {
        discovery_result *result = g_ptr_array_steal_index(login, 0);
        discovery_counts_add_verdict(counts, result);
        if (!counts->for_trace && is_worth_a_group(result)) {
            discovery_counts_add_group(counts, &counts->groups, result, 1, false);
        } else {
            result_free(result);
        }
    }
    g_ptr_array_unref(login);
}

void discovery_counts_finish(discovery_counts *counts, tracer_result result)
{
    counts->verdicts[VERDICT_UNKNOWN] += result.idle;
    counts->bare += result.idle;
    counts->traffic->counts[COUNT_FOLLOWED_IN_VAIN] +=
        !counts->for_trace && result.attempts == 0 &&
        discovery_counts_total(counts) >= MANY_DISCOVERIES;
    matcher_result_count(result.pairing, counts->traffic->counts);
    counts->traffic->counts[DROPPED_TRANSLATIONS] += result.translations;
    counts->traffic->counts[FORGOTTEN_EVIDENCE] += result.evidence;
    counts->traffic->counts[DROPPED_DISCOVERIES] += result.dropped;
    counts->traffic->counts[COUNT_REQUESTS_WITHOUT_LOOKUP] += result.requests_without_lookup;
}

uint64_t discovery_counts_total(const discovery_counts *counts)
{
    return verdicts_total(counts->verdicts);
}

static int rank_of(const discovery_result *result)
{
    static const int ranks[VERDICT_COUNT] = {[VERDICT_REACHED] = 3, [VERDICT_UNKNOWN] = 4};
    if (result->verdict == VERDICT_FAILED) {
        return 0;
    }
    return result_is_refused(result) ? 1
                                     : (result_has_trouble(result) ? 2 : ranks[result->verdict]);
}

static int compare_groups(const void *left_item, const void *right_item, void *groups)
{
    const story_group *left = *(const story_group *const *)left_item;
    const story_group *right = *(const story_group *const *)right_item;
    if (rank_of(left->slowest) != rank_of(right->slowest)) {
        return rank_of(left->slowest) - rank_of(right->slowest);
    }
    if (left->slowest->duration != right->slowest->duration) {
        return left->slowest->duration > right->slowest->duration ? -1 : 1;
    }
    return table_compare(groups, left, right);
}

GPtrArray *story_groups_ranked(const table *groups)
{
    GPtrArray *ranked = g_ptr_array_copy(groups->values, NULL, NULL);
    g_ptr_array_sort_with_data(ranked, compare_groups, (void *)groups);
    return ranked;
}

static int compare_subjects(const named_finding *left, const named_finding *right)
{
    int order = (int)left->first->code - (int)right->first->code;
    order = order != 0 ? order : strcmp(left->name, right->name);
    return order != 0 ? order : strcmp(left->first->rdata, right->first->rdata);
}

static int compare_findings(const void *left_item, const void *right_item)
{
    const named_finding *left = left_item;
    const named_finding *right = right_item;
    int order = compare_subjects(left, right);
    return order != 0 ? order
                      : (left->total.first_frame > right->total.first_frame) -
                            (left->total.first_frame < right->total.first_frame);
}

GArray *discovery_counts_findings(const discovery_counts *counts)
{
    GArray *found = g_array_new(FALSE, FALSE, sizeof(named_finding));
    for (size_t at = 0; at < table_count(&counts->groups); at++) {
        const story_group *group = table_at(&counts->groups, at);
        for (guint each = 0; each < group->slowest->findings->len; each++) {
            named_finding added = {result_finding_at(group->slowest, each),
                                   group->slowest->name,
                                   {group->count, group->first_frames[each]}};
            g_array_append_val(found, added);
        }
    }
    g_array_sort(found, compare_findings);
    named_finding *sorted = (named_finding *)(void *)found->data;
    guint kept = 0;
    for (guint at = 0; at < found->len; at++) {
        if (kept > 0 && compare_subjects(&sorted[kept - 1], &sorted[at]) == 0) {
            sorted[kept - 1].total.count += sorted[at].total.count;
        } else {
            sorted[kept++] = sorted[at];
        }
    }
    return g_array_set_size(found, kept);
}
