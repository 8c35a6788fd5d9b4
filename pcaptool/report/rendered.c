#include "report/rendered.h"

#include "base/bounds.h"
#include "output/output.h"

/* All that the text depends on. It has whole words only, since it is compared as bytes. */
typedef struct {
    const catalog_record *entry;
    uridoa_findings confirmed;
    uint64_t rank;
    double probability;
} variant;

typedef struct {
    const char *bytes;
    size_t size;
} text;

typedef struct {
    text *kept; /* NULL if it cannot be */
    uridoa_findings confirmed;
} member_text;

void rendered_init(rendered *cache, bool with_choice)
{
    *cache = (rendered){.at_hand = g_array_new(FALSE, FALSE, sizeof(member_text)),
                        .with_choice = with_choice};
    table_init(&cache->texts, sizeof(text), LIMIT_RENDERED_BYTES);
}

void rendered_clear(rendered *cache)
{
    table_clear(&cache->texts);
    g_array_unref(cache->at_hand);
    scratch_clear(&cache->memory);
}

/* Most records have one variant, whose hash is then known before its entry is. */
static uint32_t hash_of(const observation *seen, size_t index, const variant *key)
{
    uint64_t odds = 0;
    memcpy(&odds, &key->probability, sizeof odds);
    uint64_t mixed = (key->confirmed + key->rank * 3 + odds) * UINT64_C(0x9e3779b97f4a7c15);
    return (uint32_t)(seen->member_hashes[index] + (mixed >> 32));
}

static variant variant_of(const uridoa_member *member, uridoa_findings confirmed, bool with_choice)
{
    return (variant){NULL, confirmed, with_choice ? member->choice.rank : 0,
                     with_choice ? member->choice.probability : 0};
}

void rendered_find(rendered *cache, const catalog *known, const observation *seen)
{
    if (cache->at_hand->len < seen->member_count) {
        g_array_set_size(cache->at_hand, seen->member_count);
    }
    for (size_t at = 0; at < seen->member_count; at++) {
        const uridoa_member *member = &seen->members[at];
        variant wanted =
            variant_of(member, catalog_confirm_member(known, seen, member), cache->with_choice);
        wanted.entry = known->observed[at];
        table_key key = {0, hash_of(seen, at, &wanted), &wanted, sizeof wanted, NULL, 0};
        /* The catalog's NAPTR records have lost the case of their replacement. */
        text *kept = wanted.entry != NULL && member->rr.type != URIDOA_TYPE_NAPTR
                         ? table_get(&cache->texts, &key)
                         : NULL;
        if (kept != NULL && kept->bytes != NULL) {
            fetch_bytes(kept->bytes, kept->size);
        }
        g_array_index(cache->at_hand, member_text, at) = (member_text){kept, wanted.confirmed};
    }
}

void rendered_put(rendered *cache, const observation *seen, const uridoa_member *member,
                  record_renderer *render)
{
    member_text wanted = g_array_index(cache->at_hand, member_text, member - seen->members);
    text *kept = wanted.kept;
    if (kept != NULL && kept->bytes != NULL) {
        put_bytes(kept->bytes, kept->size);
        return;
    }
    uridoa_record record;
    catalog_decode_member(seen, member, wanted.confirmed, &record);
    output_begin_copy();
    render(&record, member);
    size_t size = 0;
    const char *bytes = output_end_copy(&size);
    if (kept != NULL && bytes != NULL && table_charge(&cache->texts, size)) {
        *kept = (text){memcpy(scratch_take(&cache->memory, size), bytes, size), size};
    }
}

void rendered_fetch(const rendered *cache, const observation *seen, fetch_step step)
{
    for (size_t at = 0; at < seen->member_count; at++) {
        variant wanted =
            variant_of(&seen->members[at], seen->members[at].confirmed, cache->with_choice);
        table_fetch(&cache->texts, step, hash_of(seen, at, &wanted), sizeof wanted);
    }
}
