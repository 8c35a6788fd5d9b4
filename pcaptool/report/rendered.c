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

static uint32_t hash_of(const rendered *cache, const observation *observed, size_t index)
{
    const uridoa_member *member = &observed->members[index];
    uint64_t hash = hash_mix(observed->member_hashes[index], member->confirmed);
    uint64_t odds = (uint64_t)(member->choice.probability * UINT32_MAX);
    return (uint32_t)(cache->with_choice ? hash_mix(hash, odds << 16 ^ member->choice.rank) : hash);
}

static table_key key_of(const rendered *cache, const observation *observed, size_t index,
                        text_key *head)
{
    const uridoa_member *member = &observed->members[index];
    head->confirmed = member->confirmed;
    head->probability = cache->with_choice ? member->choice.probability : 0;
    head->rank = cache->with_choice ? member->choice.rank : 0;
    memcpy(head->owner, member->owner.wire, member->owner.length);
    return (table_key){type_and_class(&member->rr),
                       hash_of(cache, observed, index),
                       head,
                       offsetof(text_key, owner) + member->owner.length,
                       observed->message.bytes + member->rr.rdata.offset,
                       member->rr.rdata.length};
}

/* Returns false if a record that has a rank may be one that clients skip. */
static bool find_texts(rendered *cache, const observation *observed)
{
    bool are_usable = true;
    if (cache->at_hand->len < observed->member_count) {
        g_ptr_array_set_size(cache->at_hand, observed->member_count);
    }
    for (size_t at = 0; at < observed->member_count; at++) {
        text_key head;
        table_key key = key_of(cache, observed, at, &head);
        /* A NAPTR record's replacement may be compressed, so its bytes do not tell its text. */
        text *kept = observed->members[at].rr.type != URIDOA_TYPE_NAPTR
                         ? table_get(&cache->texts, &key)
                         : NULL;
        if (kept != NULL && kept->bytes != NULL) {
            prefetch_bytes(kept->bytes, kept->size);
        }
        cache->at_hand->pdata[at] = kept;
        are_usable &= observed->members[at].choice.rank == 0 || (kept != NULL && kept->is_usable);
    }
    return are_usable;
}

void rendered_find(rendered *cache, const observation *observed)
{
    if (!find_texts(cache, observed) && cache->with_choice) {
        members_rank_usable(&observed->message, observed->members, observed->member_count);
        find_texts(cache, observed);
    }
}

void rendered_put(rendered *cache, const observation *observed, const uridoa_member *member,
                  record_renderer *render)
{
    text *kept = cache->at_hand->pdata[member - observed->members];
    if (kept != NULL && kept->bytes != NULL) {
        put_bytes(kept->bytes, kept->size);
        return;
    }
    uridoa_record record;
    record_table_decode_member(observed, member, &record);
    output_begin_copy();
    render(&record, member);
    size_t size = 0;
    const char *bytes = output_end_copy(&size);
    char *room = kept != NULL && bytes != NULL ? table_take(&cache->texts, size) : NULL;
    if (room != NULL) {
        *kept = (text){memcpy(room, bytes, size), size, uridoa_record_is_usable(&record)};
    }
}

void rendered_prefetch(rendered *cache, const observation *observed)
{
    for (size_t at = 0; at < observed->member_count; at++) {
        table_prefetch(&cache->texts, hash_of(cache, observed, at),
                       offsetof(text_key, owner) + observed->members[at].owner.length +
                           observed->members[at].rr.rdata.length);
    }
}
