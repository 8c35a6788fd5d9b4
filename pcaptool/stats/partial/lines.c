#include "stats/partial/lines.h"

/* No count is larger than JSON carries, and no timeline's step is wider. */
#define COUNT_MAX ((uint64_t)INT64_MAX)

/* The words of one line. The first mistake sticks, and later reads give zeros. */
typedef struct {
    const char *at;
    const char *end;
    bool failed;
    statistics *results;
    GPtrArray *records;
} reader;

typedef struct {
    const char *text;
    size_t length;
} word;

static bool has_more(const reader *in)
{
    return in->at < in->end && !in->failed;
}

/* True if the line was sound so far, and is to be counted rather than only checked. */
static bool counts(const reader *in)
{
    return !in->failed && in->results != NULL;
}

static word next_word(reader *in)
{
    const char *space = memchr(in->at, ' ', (size_t)(in->end - in->at));
    word next = {in->at, (size_t)((space != NULL ? space : in->end) - in->at)};
    in->at = space != NULL ? space + 1 : in->end;
    in->failed |= next.length == 0;
    return next;
}

static bool is(word one, const char *text)
{
    return one.length == strlen(text) && memcmp(one.text, text, one.length) == 0;
}

static bool is_dotted(word one, const char *group, const char *key)
{
    size_t length = strlen(group);
    if (length == 0) {
        return is(one, key);
    }
    return one.length > length && memcmp(one.text, group, length) == 0 && one.text[length] == '.' &&
           is((word){one.text + length + 1, one.length - length - 1}, key);
}

static uint64_t number(reader *in, uint64_t most)
{
    word digits = next_word(in);
    uint64_t value = 0;
    for (size_t at = 0; at < digits.length; at++) {
        in->failed |= !g_ascii_isdigit(digits.text[at]) ||
                      __builtin_mul_overflow(value, 10, &value) ||
                      __builtin_add_overflow(value, digits.text[at] - '0', &value);
    }
    in->failed |= value > most;
    return in->failed ? 0 : value;
}

/* The index of the next word among `keys`. */
static size_t choice(reader *in, const char *const *keys, size_t count)
{
    word key = next_word(in);
    for (size_t at = 0; at < count; at++) {
        if (is(key, keys[at])) {
            return at;
        }
    }
    in->failed = true;
    return 0;
}

static void read_name(reader *in, uridoa_name *name)
{
    word text = next_word(in);
    uridoa_error error;
    in->failed |= !uridoa_name_parse(name, text.text, text.length, NULL, &error);
}

static address read_address(reader *in)
{
    word text = next_word(in);
    g_autofree char *copy = g_strndup(text.text, text.length);
    address host = {{0}};
    in->failed |= !address_parse(&host, copy);
    return host;
}

static uridoa_finding read_finding(reader *in)
{
    word text = next_word(in);
    g_autofree char *code = g_strndup(text.text, text.length);
    uridoa_finding finding = 0;
    in->failed |= !uridoa_finding_parse(code, &finding);
    return finding;
}

static void read_count(reader *in)
{
    word key = next_word(in);
    counter each = 0;
    while (each < COUNTER_COUNT &&
           !is_dotted(key, counter_infos[each].group, counter_infos[each].key)) {
        each++;
    }
    in->failed |= each == COUNTER_COUNT;
    uint64_t count = number(in, COUNT_MAX);
    if (counts(in)) {
        in->results->traffic->counts[each] += count;
    }
}

static void read_span(reader *in)
{
    for (int end = 0; end < 2; end++) {
        uint64_t time = number(in, UINT64_MAX);
        if (counts(in)) {
            traffic_counts_see_time(in->results->traffic, time);
        }
    }
}

/* `sums` is NULL while the line is only checked. */
static void read_item(reader *in, number_counts *sums)
{
    uint16_t key = (uint16_t)number(in, UINT16_MAX);
    uint64_t count = number(in, COUNT_MAX);
    if (sums != NULL && !in->failed) {
        number_counts_add(sums, key, count);
    }
}

static void read_number_counts(reader *in)
{
    size_t by = choice(in, count_list_keys, COUNT_LIST_COUNT);
    read_item(in, counts(in) ? &in->results->traffic->by[by] : NULL);
}

static void read_sum(reader *in)
{
    size_t which = choice(in, kind_keys, KIND_COUNT);
    word wanted = next_word(in);
    uint64_t count = number(in, COUNT_MAX);
    for (int sum = 0; sum < SUM_COUNT; sum++) {
        const char *group = NULL;
        const char *key = sum_key(sum, &group);
        if (is_dotted(wanted, group, key)) {
            if (counts(in)) {
                in->results->kinds[which].sums[sum] += count;
            }
            return;
        }
    }
    in->failed = true;
}

static void read_rcode(reader *in)
{
    size_t which = choice(in, kind_keys, KIND_COUNT);
    read_item(in, counts(in) ? &in->results->kinds[which].rcodes : NULL);
}

static void read_measure(reader *in)
{
    size_t which = choice(in, kind_keys, KIND_COUNT);
    size_t each = choice(in, measure_keys, MEASURE_COUNT);
    uint32_t smallest = (uint32_t)number(in, UINT32_MAX);
    do {
        uint32_t value = (uint32_t)number(in, UINT32_MAX);
        uint64_t count = number(in, COUNT_MAX);
        in->failed |= count == 0;
        if (counts(in)) {
            histogram *values = &in->results->kinds[which].measures[each];
            histogram_add(values, value, count);
            values->smallest = MIN(values->smallest, smallest);
        }
    } while (has_more(in));
}

static void read_step(reader *in)
{
    uint64_t time = number(in, UINT64_MAX);
    uint64_t width = number(in, COUNT_MAX / 2);
    timeline_step step;
    for (record_kind which = 0; which < LOOKUP_KINDS; which++) {
        step.lookups[which] = number(in, COUNT_MAX);
    }
    step.failed = number(in, COUNT_MAX);
    if (counts(in)) {
        timeline_add(&in->results->activity, time, width, &step);
    }
}

static void read_name_line(reader *in)
{
    record_kind which = (record_kind)choice(in, kind_keys, LOOKUP_KINDS);
    uridoa_name name;
    read_name(in, &name);
    name_counts *entry =
        counts(in) ? statistics_get_name(in->results, which, &name, hash_name(which, &name)) : NULL;
    while (has_more(in)) {
        size_t result = choice(in, outcome_keys, OUTCOME_COUNT);
        uint64_t count = number(in, COUNT_MAX);
        if (counts(in)) {
            *(entry != NULL ? &entry->outcomes[result]
                            : &in->results->traffic->counts[DROPPED_NAMES]) += count;
        }
    }
}

static void read_host(reader *in)
{
    role side = (role)choice(in, role_keys, ROLE_COUNT);
    address host = read_address(in);
    host_counts *entry = counts(in) ? statistics_get_host(in->results, side, &host) : NULL;
    for (record_kind which = 0; which < LOOKUP_KINDS; which++) {
        uint64_t count = number(in, COUNT_MAX);
        if (counts(in)) {
            *(entry != NULL ? &entry->lookups[which]
                            : &in->results->traffic->counts[DROPPED_ADDRESSES]) += count;
        }
    }
}

static void read_circumstances(reader *in, catalog_record *entry)
{
    while (has_more(in)) {
        size_t each = choice(in, circumstance_keys, CIRCUMSTANCE_CHANGED);
        entry->under[each].count = number(in, COUNT_MAX);
    }
}

static void read_record(reader *in)
{
    uridoa_name owner;
    read_name(in, &owner);
    catalog_record more = {.ttl = (uint32_t)number(in, UINT32_MAX)};
    uridoa_rr rr = {.rr_class = (uint16_t)number(in, UINT16_MAX)};
    rr.type = (uint16_t)number(in, UINT16_MAX);
    word base64 = next_word(in);
    more.first_time = number(in, UINT64_MAX);
    more.last_time = number(in, UINT64_MAX);
    more.all.count = number(in, COUNT_MAX);
    read_circumstances(in, &more);
    in->failed |=
        more.all.count == 0 || base64.length > (size_t)URIDOA_RDATA_MAX / 3 * 4 ||
        (rr.type != URIDOA_TYPE_URI && rr.type != URIDOA_TYPE_DOA && rr.type != URIDOA_TYPE_NAPTR);

    catalog_record *entry = NULL;
    if (counts(in)) {
        int state = 0;
        guint saved = 0;
        g_autofree uint8_t *rdata = g_malloc(base64.length + 3);
        rr.rdata.length =
            (uint32_t)g_base64_decode_step(base64.text, base64.length, rdata, &state, &saved);
        entry = catalog_add_record(&in->results->known, &rr, &owner, rdata,
                                   hash_record(&rr, &owner, rdata), &more);
    }
    g_ptr_array_add(in->records, entry);
}

static void read_set(reader *in)
{
    address server = read_address(in);
    uint64_t count = number(in, COUNT_MAX);
    g_autoptr(GPtrArray) members = g_ptr_array_new();
    bool listed = true;
    do {
        uint64_t place = number(in, UINT32_MAX);
        in->failed |= place >= in->records->len;
        if (!in->failed) {
            g_ptr_array_add(members, in->records->pdata[place]);
            listed &= in->records->pdata[place] != NULL;
        }
    } while (has_more(in));
    if (counts(in) && listed) {
        catalog_add_set(&in->results->known, &server, (catalog_record **)members->pdata,
                        members->len, (occurrences){count, 0});
    }
}

static void read_unlisted(reader *in)
{
    uridoa_finding finding = read_finding(in);
    uint64_t count = number(in, COUNT_MAX);
    if (counts(in)) {
        in->results->known.unlisted[finding] += count;
    }
}

static const struct {
    const char *tag;
    void (*read)(reader *in);
} line_types[] = {
    {"record", read_record},    {"name", read_name_line}, {"host", read_host},
    {"set", read_set},          {"count", read_count},    {"span", read_span},
    {"by", read_number_counts}, {"sum", read_sum},        {"rcode", read_rcode},
    {"measure", read_measure},  {"step", read_step},      {"unlisted", read_unlisted},
};

bool partial_add_line(statistics *results, GPtrArray *records, const char *line, size_t length)
{
    reader in = {.at = line, .end = line + length, .results = results, .records = records};
    word tag = next_word(&in);
    for (size_t row = 0; row < G_N_ELEMENTS(line_types); row++) {
        if (is(tag, line_types[row].tag)) {
            line_types[row].read(&in);
            return !in.failed && in.at == in.end;
        }
    }
    return false;
}
