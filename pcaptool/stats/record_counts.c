#include "stats/record_counts.h"

#include "base/bounds.h"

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
    traffic_counts *traffic;
    uint64_t count;
    uridoa_record record;
} sample;

static void count_value(const sample *one, facet which, uint32_t number, const char *text)
{
    table_key key = table_key_of(number, text, strlen(text), NULL, 0);
    share *part = table_get(&one->found->facets[which], &key);
    if (part != NULL) {
        part->count += one->count;
        part->distinct++;
    } else {
        one->traffic->counts[DROPPED_FACETS]++;
    }
}

/* NULL stands for none. */
static void count_text(const sample *one, facet which, const char *text)
{
    count_value(one, which, 0, text != NULL && *text != '\0' ? text : "(none)");
}

static void count_uri(const sample *one)
{
    const uridoa_uri *uri = &one->record.uri;
    const char *bytes = (const char *)one->record.bytes;
    char service[URIDOA_NAME_TEXT_SIZE];
    g_autofree char *scheme =
        g_ascii_strdown(bytes + uri->target.scheme.offset, uri->target.scheme.length);
    g_autofree char *host = uridoa_target_host(&uri->target, one->record.bytes);
    count_text(one, FACET_SERVICE, uridoa_service_format(&uri->service, service));
    count_text(one, FACET_SCHEME, scheme);
    count_text(one, FACET_HOST, host);
    count_value(one, FACET_PRIORITY, uri->priority, "");
}

static void count_doa(const sample *one)
{
    const uridoa_doa *doa = &one->record.doa;
    g_autofree char *media_type = uridoa_doa_media_essence(&one->record);
    if (media_type == NULL) {
        media_type =
            uridoa_text_escape(one->record.bytes + doa->media_type.offset, doa->media_type.length);
    }
    count_value(one, FACET_ENTERPRISE, doa->enterprise, doa->enterprise == 0 ? "not set" : "");
    count_value(one, FACET_DOA_TYPE, doa->type, uridoa_doa_type_name(doa->enterprise, doa->type));
    count_value(one, FACET_LOCATION, doa->location, uridoa_doa_location_name(doa->location));
    count_text(one, FACET_MEDIA_TYPE, media_type);
    histogram_add(one->found->data_sizes, doa->data.length, one->count);
}

static void count_entry(sample *one, const catalog_record *entry)
{
    record_counts *found = one->found;
    record_kind which = kind_of(one->record.rr.type);
    found->distinct[which]++;
    found->signatures[which][entry->signature]++;
    uridoa_finding_set findings = uridoa_record_findings(&one->record);
    for (uridoa_finding finding; uridoa_finding_set_take(&findings, &finding);) {
        uint64_t count = catalog_occurrences(entry, finding).count;
        found->findings[finding].count += count;
        found->findings[finding].distinct++;
        found->findings_by_kind[which][finding] += count;
    }
    one->count = entry->all.count;
    if (one->record.readable && which == KIND_URI) {
        count_uri(one);
    } else if (one->record.readable && which == KIND_DOA) {
        count_doa(one);
    }
}

void record_counts_init(record_counts *found, const catalog *known)
{
    *found = (record_counts){.data_sizes = g_new0(histogram, 1)};
    for (facet which = 0; which < FACET_COUNT; which++) {
        table_init(&found->facets[which], sizeof(share), LIMIT_FACET_BYTES);
    }
    for (uridoa_finding finding = 0; finding < URIDOA_FINDING_COUNT; finding++) {
        found->findings[finding].count = known->unlisted[finding];
    }
    sample one = {.found = found, .traffic = known->traffic};
    for (size_t at = 0; at < table_count(&known->records); at++) {
        const catalog_record *entry = table_at(&known->records, at);
        fetch_bytes(
            table_at(&known->records, MIN(at + FETCH_DISTANCE, table_count(&known->records) - 1)),
            2 * sizeof *entry);
        catalog_decode(known, entry, &one.record);
        count_entry(&one, entry);
    }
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
