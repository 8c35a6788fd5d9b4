#include "stats/partial/lines.h"

#include "stats/partial/story_lines.h"

static void read_count(reader *in)
{
    token key = line_token(in);
    counter each = 0;
    while (each < COUNTER_COUNT &&
           !token_is_dotted(key, counter_infos[each].group, counter_infos[each].key)) {
        each++;
    }
    in->failed |= each == COUNTER_COUNT;
    uint64_t count = line_number(in, COUNT_MAX);
    if (line_counts(in)) {
        in->results->traffic->counts[each] += count;
    }
}

static void read_span(reader *in)
{
    for (int end = 0; end < 2; end++) {
        uint64_t time = line_number(in, UINT64_MAX);
        if (line_counts(in)) {
            traffic_counts_see_time(in->results->traffic, time);
        }
    }
}

/* `sums` is NULL while the line is only checked. */
static void read_item(reader *in, number_counts *sums)
{
    uint16_t key = (uint16_t)line_number(in, UINT16_MAX);
    uint64_t count = line_number(in, COUNT_MAX);
    if (sums != NULL && !in->failed) {
        number_counts_add(sums, key, count);
    }
}

static void read_number_counts(reader *in)
{
    size_t by = line_choice(in, count_list_keys, COUNT_LIST_COUNT);
    read_item(in, line_counts(in) ? &in->results->traffic->by[by] : NULL);
}

static void read_sum(reader *in)
{
    size_t which = line_choice(in, kind_keys, KIND_COUNT);
    token wanted = line_token(in);
    uint64_t count = line_number(in, COUNT_MAX);
    for (int sum = 0; sum < SUM_COUNT; sum++) {
        const char *group = NULL;
        const char *key = sum_key(sum, &group);
        if (token_is_dotted(wanted, group, key)) {
            if (line_counts(in)) {
                in->results->kinds[which].sums[sum] += count;
            }
            return;
        }
    }
    in->failed = true;
}

static void read_rcode(reader *in)
{
    size_t which = line_choice(in, kind_keys, KIND_COUNT);
    read_item(in, line_counts(in) ? &in->results->kinds[which].rcodes : NULL);
}

static void read_measure(reader *in)
{
    size_t which = line_choice(in, kind_keys, KIND_COUNT);
    size_t each = line_choice(in, measure_keys, MEASURE_COUNT);
    uint32_t smallest = (uint32_t)line_number(in, UINT32_MAX);
    do {
        uint32_t value = (uint32_t)line_number(in, UINT32_MAX);
        uint64_t count = line_number(in, COUNT_MAX);
        in->failed |= count == 0;
        if (line_counts(in)) {
            histogram *values = &in->results->kinds[which].measures[each];
            histogram_add(values, value, count);
            values->smallest = MIN(values->smallest, smallest);
        }
    } while (line_has_more(in));
}

static void read_step(reader *in)
{
    uint64_t time = line_number(in, UINT64_MAX);
    uint64_t width = line_number(in, COUNT_MAX / 2);
    timeline_step step;
    for (record_kind which = 0; which < LOOKUP_KINDS; which++) {
        step.lookups[which] = line_number(in, COUNT_MAX);
    }
    step.failed = line_number(in, COUNT_MAX);
    if (line_counts(in)) {
        timeline_add(&in->results->activity, time, width, &step);
    }
}

/* Returns the number of lookups. */
static uint64_t read_outcomes(reader *in, outcome_counts *counts)
{
    uint64_t total = 0;
    *counts = (outcome_counts){0};
    while (line_has_more(in)) {
        if (line_accept(in, "rcodes")) {
            counts->other_rcodes |= (uint32_t)line_number(in, UINT32_MAX);
            continue;
        }
        size_t result = line_choice(in, outcome_keys, OUTCOME_COUNT);
        uint64_t count = line_number(in, COUNT_MAX);
        if (!in->failed) {
            counts->outcomes[result] += count;
            total += count;
        }
    }
    return total;
}

/* `entry` is NULL if its table is full. */
static void add_outcomes(outcome_counts *entry, const outcome_counts *more, uint64_t *dropped)
{
    for (outcome result = 0; result < OUTCOME_COUNT; result++) {
        *(entry != NULL ? &entry->outcomes[result] : dropped) += more->outcomes[result];
    }
    if (entry != NULL) {
        entry->other_rcodes |= more->other_rcodes;
    }
}

static void read_name_line(reader *in)
{
    record_kind which = (record_kind)line_choice(in, kind_keys, LOOKUP_KINDS);
    uridoa_name name;
    outcome_counts more;
    line_name(in, &name);
    uint64_t total = read_outcomes(in, &more);
    if (line_counts(in)) {
        add_outcomes(statistics_get_name(in->results, which, &name, hash_name(which, &name), total),
                     &more, &in->results->traffic->counts[DROPPED_NAMES]);
    }
}

static void read_failures(reader *in)
{
    record_kind which = (record_kind)line_choice(in, kind_keys, LOOKUP_KINDS);
    address server = line_address(in);
    outcome_counts more;
    uint64_t total = read_outcomes(in, &more);
    if (line_counts(in)) {
        add_outcomes(statistics_get_failing_server(in->results, which, &server, total), &more,
                     &in->results->traffic->counts[DROPPED_ADDRESSES]);
    }
}

static void read_input(reader *in)
{
    g_autofree char *name = line_text(in);
    if (line_counts(in)) {
        g_ptr_array_add(in->results->inputs, g_steal_pointer(&name));
    }
}

static void read_host(reader *in)
{
    role side = (role)line_choice(in, role_keys, ROLE_COUNT);
    address host = line_address(in);
    uint64_t counts[LOOKUP_KINDS];
    for (record_kind which = 0; which < LOOKUP_KINDS; which++) {
        counts[which] = line_number(in, COUNT_MAX);
    }
    if (!line_counts(in)) {
        return;
    }
    host_counts *entry =
        statistics_get_host(in->results, side, &host, counts[KIND_URI] + counts[KIND_DOA]);
    for (record_kind which = 0; which < LOOKUP_KINDS; which++) {
        *(entry != NULL ? &entry->lookups[which]
                        : &in->results->traffic->counts[DROPPED_ADDRESSES]) += counts[which];
    }
}

/* Format 1 does not say whether a record was signed. */
static void read_circumstances(reader *in, distinct_record *entry, occurrences rare[RARE_COUNT])
{
    entry->signature = line_accept(in, "signature")
                           ? (uint8_t)line_choice(in, signature_keys, SIGNATURE_STATE_COUNT)
                           : SIGNATURE_UNCHECKED;
    entry->reason = line_accept(in, "ground") ? (uint8_t)line_choice(in, reason_keys, REASON_COUNT)
                                              : REASON_NONE;
    while (line_has_more(in)) {
        size_t each = line_choice(in, record_condition_keys, RECORD_CONDITION_COUNT);
        entry->rare = each >= COMMON_COUNT ? rare : entry->rare;
        (each >= COMMON_COUNT ? &rare[each - COMMON_COUNT] : &entry->under[each])->count =
            line_number(in, COUNT_MAX);
    }
}

static void read_record(reader *in)
{
    uridoa_name owner;
    line_name(in, &owner);
    distinct_record more = {.ttl = (uint32_t)line_number(in, UINT32_MAX)};
    uridoa_rr rr = {.rr_class = (uint16_t)line_number(in, UINT16_MAX)};
    rr.type = (uint16_t)line_number(in, UINT16_MAX);
    token base64 = line_token(in);
    more.first_time = line_number(in, UINT64_MAX);
    more.last_time = line_number(in, UINT64_MAX);
    more.total.count = line_number(in, COUNT_MAX);
    occurrences rare[RARE_COUNT] = {0};
    read_circumstances(in, &more, rare);
    in->failed |=
        more.total.count == 0 || base64.length > (size_t)URIDOA_RDATA_MAX / 3 * 4 ||
        (rr.type != URIDOA_TYPE_URI && rr.type != URIDOA_TYPE_DOA && rr.type != URIDOA_TYPE_NAPTR);

    distinct_record *entry = NULL;
    if (line_counts(in)) {
        int state = 0;
        guint saved = 0;
        g_autofree uint8_t *rdata = g_malloc(base64.length + 3);
        rr.rdata.length =
            (uint32_t)g_base64_decode_step(base64.text, base64.length, rdata, &state, &saved);
        entry = record_table_add_record(&in->results->known, &rr, &owner, rdata,
                                        hash_record(&rr, &owner, rdata), &more);
    }
    g_ptr_array_add(in->records, entry);
}

static void read_set(reader *in)
{
    address server = line_address(in);
    uint64_t count = line_number(in, COUNT_MAX);
    g_autoptr(GPtrArray) members = g_ptr_array_new();
    bool listed = true;
    do {
        uint64_t place = line_number(in, UINT32_MAX);
        in->failed |= place >= in->records->len;
        if (!in->failed) {
            g_ptr_array_add(members, in->records->pdata[place]);
            listed &= in->records->pdata[place] != NULL;
        }
    } while (line_has_more(in));
    if (line_counts(in) && listed) {
        record_table_add_set(&in->results->known, &server, (distinct_record **)members->pdata,
                             members->len, (occurrences){count, 0});
    }
}

static void read_unlisted(reader *in)
{
    uridoa_finding finding = line_finding(in);
    uint64_t count = line_number(in, COUNT_MAX);
    if (line_counts(in)) {
        (uridoa_finding_is_of_discovery(finding) ? in->results->discoveries.unlisted
                                                 : in->results->known.unlisted)[finding] += count;
    }
}

static const struct {
    const char *tag;
    void (*read)(reader *in);
} line_types[] = {
    {"record", read_record},
    {"name", read_name_line},
    {"host", read_host},
    {"set", read_set},
    {"count", read_count},
    {"span", read_span},
    {"by", read_number_counts},
    {"sum", read_sum},
    {"rcode", read_rcode},
    {"measure", read_measure},
    {"step", read_step},
    {"unlisted", read_unlisted},
    {"failures", read_failures},
    {"input", read_input},
    {"discoveries", story_lines_read_verdict},
    {"stopped", story_lines_read_stopped},
    {"story", story_lines_read_story},
    {"login", story_lines_read_login},
};

bool partial_add_line(statistics *results, GPtrArray *records, unsigned format, const char *line,
                      size_t length)
{
    reader in = {
        .at = line, .end = line + length, .format = format, .results = results, .records = records};
    token tag = line_token(&in);
    for (size_t row = 0; row < G_N_ELEMENTS(line_types); row++) {
        if (token_is(tag, line_types[row].tag)) {
            line_types[row].read(&in);
            return !in.failed && in.at == in.end;
        }
    }
    return false;
}
