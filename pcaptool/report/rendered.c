#include "report/rendered.h"

#include "base/bounds.h"
#include "output/output.h"

typedef struct {
    const char *bytes;
    size_t size;
} text;

void rendered_init(rendered *cache, bool with_choice)
{
    *cache = (rendered){.at_hand = g_ptr_array_new(), .with_choice = with_choice};
    table_init(&cache->texts, sizeof(text), LIMIT_RENDERED_BYTES);
}

void rendered_clear(rendered *cache)
{
    table_clear(&cache->texts);
    g_ptr_array_unref(cache->at_hand);
}

/* Of all that the text depends on. It has 64 bits and a random seed. */
static uint64_t digest_of(const rendered *cache, const observation *seen, size_t index)
{
    const uridoa_member *member = &seen->members[index];
    uint64_t digest = hash_mix(seen->member_hashes[index], member->confirmed);
    uint64_t odds = 0;
    memcpy(&odds, &member->choice.probability, sizeof odds);
    return cache->with_choice ? hash_mix(hash_mix(digest, odds), member->choice.rank) : digest;
}

void rendered_find(rendered *cache, const observation *seen)
{
    if (cache->at_hand->len < seen->member_count) {
        g_ptr_array_set_size(cache->at_hand, seen->member_count);
    }
    for (size_t at = 0; at < seen->member_count; at++) {
        uint64_t digest = digest_of(cache, seen, at);
        table_key key = table_key_of_digest(&digest);
        /* A NAPTR record's replacement may be compressed, so its bytes do not tell its text. */
        text *kept =
            seen->members[at].rr.type != URIDOA_TYPE_NAPTR ? table_get(&cache->texts, &key) : NULL;
        if (kept != NULL && kept->bytes != NULL) {
            fetch_bytes(kept->bytes, kept->size);
        }
        cache->at_hand->pdata[at] = kept;
    }
}

void rendered_put(rendered *cache, const observation *seen, const uridoa_member *member,
                  record_renderer *render)
{
    text *kept = cache->at_hand->pdata[member - seen->members];
    if (kept != NULL && kept->bytes != NULL) {
        put_bytes(kept->bytes, kept->size);
        return;
    }
    uridoa_record record;
    catalog_decode_member(seen, member, &record);
    output_begin_copy();
    render(&record, member);
    size_t size = 0;
    const char *bytes = output_end_copy(&size);
    char *room = kept != NULL && bytes != NULL ? table_take(&cache->texts, size) : NULL;
    if (room != NULL) {
        *kept = (text){memcpy(room, bytes, size), size};
    }
}

void rendered_fetch(rendered *cache, const observation *seen)
{
    for (size_t at = 0; at < seen->member_count; at++) {
        table_fetch(&cache->texts, (uint32_t)digest_of(cache, seen, at), sizeof(uint64_t));
    }
}
