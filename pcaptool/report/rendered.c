#include "report/rendered.h"

#include "base/bounds.h"
#include "members.h"
#include "output/output.h"

typedef struct {
    const char *bytes;
    size_t size;
    bool is_usable; /* false until the record has been decoded */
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

/* The fields that a rendered text depends on, besides its record's type, class and RDATA. */
typedef struct {
    uridoa_findings confirmed;
    double probability;
    uint32_t rank;
    uint8_t owner[URIDOA_NAME_MAX];
} text_key;

static uint32_t hash_of(const rendered *cache, const observation *seen, size_t index)
{
    const uridoa_member *member = &seen->members[index];
    uint64_t hash = hash_mix(seen->member_hashes[index], member->confirmed);
    uint64_t odds = (uint64_t)(member->choice.probability * UINT32_MAX);
    return (uint32_t)(cache->with_choice ? hash_mix(hash, odds << 16 ^ member->choice.rank) : hash);
}

static table_key key_of(const rendered *cache, const observation *seen, size_t index,
                        text_key *head)
{
    const uridoa_member *member = &seen->members[index];
    head->confirmed = member->confirmed;
    head->probability = cache->with_choice ? member->choice.probability : 0;
    head->rank = cache->with_choice ? member->choice.rank : 0;
    memcpy(head->owner, member->owner.wire, member->owner.length);
    return (table_key){type_and_class(&member->rr),
                       hash_of(cache, seen, index),
                       head,
                       offsetof(text_key, owner) + member->owner.length,
                       seen->message.bytes + member->rr.rdata.offset,
                       member->rr.rdata.length};
}

/* Returns false if a record that has a rank may be one that clients skip. */
static bool find_texts(rendered *cache, const observation *seen)
{
    bool are_usable = true;
    if (cache->at_hand->len < seen->member_count) {
        g_ptr_array_set_size(cache->at_hand, seen->member_count);
    }
    for (size_t at = 0; at < seen->member_count; at++) {
        text_key head;
        table_key key = key_of(cache, seen, at, &head);
        /* A NAPTR record's replacement may be compressed, so its bytes do not tell its text. */
        text *kept =
            seen->members[at].rr.type != URIDOA_TYPE_NAPTR ? table_get(&cache->texts, &key) : NULL;
        if (kept != NULL && kept->bytes != NULL) {
            prefetch_bytes(kept->bytes, kept->size);
        }
        cache->at_hand->pdata[at] = kept;
        are_usable &= seen->members[at].choice.rank == 0 || (kept != NULL && kept->is_usable);
    }
    return are_usable;
}

void rendered_find(rendered *cache, const observation *seen)
{
    if (!find_texts(cache, seen) && cache->with_choice) {
        members_rank_usable(&seen->message, seen->members, seen->member_count);
        find_texts(cache, seen);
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
        *kept = (text){memcpy(room, bytes, size), size, uridoa_record_is_usable(&record)};
    }
}

void rendered_prefetch(rendered *cache, const observation *seen)
{
    for (size_t at = 0; at < seen->member_count; at++) {
        table_prefetch(&cache->texts, hash_of(cache, seen, at),
                       offsetof(text_key, owner) + seen->members[at].owner.length +
                           seen->members[at].rr.rdata.length);
    }
}
