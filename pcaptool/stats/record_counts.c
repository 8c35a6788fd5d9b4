#include "stats/record_counts.h"

#include "base/bounds.h"
#include "system/threads.h"

const facet_info facet_infos[FACET_COUNT] = {
    [FACET_SERVICE] = {"services", "Services", KIND_URI, false},
    [FACET_SCHEME] = {"schemes", "Schemes", KIND_URI, false},
    [FACET_HOST] = {"hosts", "Target hosts", KIND_URI, false},
    [FACET_PRIORITY] = {"priorities", "Priorities", KIND_URI, true},
    [FACET_ENTERPRISE] = {"enterprises", "Enterprises", KIND_DOA, true},
    [FACET_DOA_TYPE] = {"types", "Types", KIND_DOA, true},
    [FACET_LOCATION] = {"locations", "Locations", KIND_DOA, true},
    [FACET_MEDIA_TYPE] = {"media_types", "Media types", KIND_DOA, false},
};

/* The record at hand, and where its counts go. */
typedef struct {
    record_counts *found;
    uint64_t dropped; /* values that found no room */
    uint64_t count;
    uridoa_record record;
} sample;

static void count_value(sample *candidate, facet which, uint32_t number, const char *text)
{
    table_key key = table_key_of(number, text, strlen(text), NULL, 0);
    share *part = table_get(&candidate->found->facets[which], &key);
    if (part != NULL) {
        part->count += candidate->count;
        part->distinct++;
    } else {
        candidate->dropped++;
    }
}

/* NULL stands for none. */
static void count_text(sample *candidate, facet which, const char *text)
{
    count_value(candidate, which, 0, text != NULL && *text != '\0' ? text : "(none)");
}

static void count_uri(sample *candidate)
{
    const uridoa_uri *uri = &candidate->record.uri;
    const char *bytes = (const char *)candidate->record.bytes;
    char service[URIDOA_NAME_TEXT_SIZE];
    g_autofree char *scheme =
        g_ascii_strdown(bytes + uri->target.scheme.offset, (gssize)uri->target.scheme.length);
    g_autofree char *host = uridoa_target_host(&uri->target, candidate->record.bytes);
    count_text(candidate, FACET_SERVICE, uridoa_service_format(&uri->service, service));
    count_text(candidate, FACET_SCHEME, scheme);
    count_text(candidate, FACET_HOST, host);
    count_value(candidate, FACET_PRIORITY, uri->priority, "");
}

static void count_doa(sample *candidate)
{
    const uridoa_doa *doa = &candidate->record.doa;
    g_autofree char *media_type = uridoa_doa_media_essence(&candidate->record);
    if (media_type == NULL) {
        media_type = uridoa_text_escape(candidate->record.bytes + doa->media_type.offset,
                                        doa->media_type.length);
    }
    count_value(candidate, FACET_ENTERPRISE, doa->enterprise,
                doa->enterprise == 0 ? "not set" : "");
    count_value(candidate, FACET_DOA_TYPE, doa->type,
                uridoa_doa_type_name(doa->enterprise, doa->type));
    count_value(candidate, FACET_LOCATION, doa->location, uridoa_doa_location_name(doa->location));
    count_text(candidate, FACET_MEDIA_TYPE, media_type);
    histogram_add(candidate->found->data_sizes, doa->data.length, candidate->count);
}

static void count_entry(sample *candidate, const distinct_record *entry)
{
    record_counts *found = candidate->found;
    record_kind which = kind_of(candidate->record.rr.type);
    found->distinct[which]++;
    found->signatures[which][entry->signature]++;
    uridoa_finding_set findings = uridoa_record_findings(&candidate->record);
    for (uridoa_finding finding; uridoa_finding_set_take(&findings, &finding);) {
        uint64_t count = record_table_occurrences(entry, finding).count;
        found->findings[finding].count += count;
        found->findings[finding].distinct++;
        found->findings_by_kind[which][finding] += count;
    }
    candidate->count = entry->total.count;
    if (candidate->record.readable && which == KIND_URI) {
        count_uri(candidate);
    } else if (candidate->record.readable && which == KIND_DOA) {
        count_doa(candidate);
    }
}

static void init_empty(record_counts *found)
{
    *found = (record_counts){.data_sizes = g_new0(histogram, 1)};
    for (facet which = 0; which < FACET_COUNT; which++) {
        table_init(&found->facets[which], sizeof(share), LIMIT_FACET_BYTES);
    }
}

/* Some of the record table's records, for one thread. */
typedef struct {
    const record_table *known;
    size_t start;
    size_t end;
    record_counts *found;
    uint64_t dropped;
} portion;

static void *count_portion(void *context)
{
    portion *part = context;
    const table *records = &part->known->records;
    sample candidate = {.found = part->found};
    for (size_t at = part->start; at < part->end; at++) {
        const distinct_record *entry = table_at(records, at);
        prefetch_bytes(table_at(records, MIN(at + PREFETCH_DISTANCE, part->end - 1)),
                       2 * sizeof *entry);
        record_table_decode(part->known, entry, &candidate.record);
        count_entry(&candidate, entry);
    }
    part->dropped = candidate.dropped;
    return NULL;
}

static void add_share(share *sum, share more)
{
    sum->count += more.count;
    sum->distinct += more.distinct;
}

/* Returns how many values found no room. */
static uint64_t add_counts(record_counts *sum, const record_counts *more)
{
    uint64_t dropped = 0;
    for (record_kind which = 0; which < KIND_COUNT; which++) {
        sum->distinct[which] += more->distinct[which];
        for (signature_state state = 0; state < SIGNATURE_STATE_COUNT; state++) {
            sum->signatures[which][state] += more->signatures[which][state];
        }
        for (uridoa_finding finding = 0; finding < URIDOA_FINDING_COUNT; finding++) {
            sum->findings_by_kind[which][finding] += more->findings_by_kind[which][finding];
        }
    }
    for (uridoa_finding finding = 0; finding < URIDOA_FINDING_COUNT; finding++) {
        add_share(&sum->findings[finding], more->findings[finding]);
    }
    for (facet which = 0; which < FACET_COUNT; which++) {
        for (size_t at = 0; at < table_count(&more->facets[which]); at++) {
            const share *part = table_at(&more->facets[which], at);
            table_key key = {.kind = table_kind_of(part), .hash = table_hash_of(part)};
            key.head = table_key_bytes(&more->facets[which], part, &key.head_size);
            share *total = table_get(&sum->facets[which], &key);
            if (total != NULL) {
                add_share(total, *part);
            }
            dropped += total == NULL ? part->distinct : 0;
        }
    }
    histogram_add_all(sum->data_sizes, more->data_sizes);
    return dropped;
}

/* There are always two halves, so that the number of threads changes no result. */
void record_counts_init(record_counts *found, const record_table *known, unsigned threads)
{
    g_autofree record_counts *rest = g_new(record_counts, 1);
    init_empty(found);
    init_empty(rest);
    for (uridoa_finding finding = 0; finding < URIDOA_FINDING_COUNT; finding++) {
        found->findings[finding].count = known->unlisted[finding];
    }
    size_t count = table_count(&known->records);
    portion halves[] = {{known, 0, count / 2, found, 0}, {known, count / 2, count, rest, 0}};
    threads_run_both((thread_task){count_portion, &halves[0]},
                     (thread_task){count_portion, &halves[1]}, threads);
    known->traffic->counts[DROPPED_FACETS] +=
        halves[0].dropped + halves[1].dropped + add_counts(found, rest);
    record_counts_clear(rest);
}

char *record_counts_say_value(const record_counts *found, facet which, const share *part)
{
    size_t size = 0;
    const char *text = (const char *)table_key_bytes(&found->facets[which], part, &size);
    if (!facet_infos[which].numeric) {
        return g_strndup(text, size);
    }
    return g_strdup_printf("%" G_GUINT32_FORMAT "%s%.*s%s", table_kind_of(part),
                           size > 0 ? " (" : "", (int)size, text, size > 0 ? ")" : "");
}

void record_counts_clear(record_counts *found)
{
    for (facet which = 0; which < FACET_COUNT; which++) {
        table_clear(&found->facets[which]);
    }
    g_free(found->data_sizes);
}
