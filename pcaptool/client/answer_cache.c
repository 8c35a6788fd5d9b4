#include "client/answer_cache.h"

#include "base/bounds.h"
#include "dnssec/signed_answer.h"

enum {
    WHOLE_NAME = 0,      /* the type under which NXDOMAIN is filed */
    RDATA_OVERHEAD = 96, /* of a GBytes and its place in an array */

};

typedef struct {
    answer last;
    uint64_t serial; /* of the last message that answered with this set */
    size_t charged;
} entry;

struct answer_cache {
    table entries;
    matcher *pairs;
    set_collector *sets;
    key_store *keys;
    verifier *signatures;
    uint16_t rr_class;
    const set_pattern *only;
    traffic_counts *traffic;
    uint64_t serial;                /* of the message at hand */
    size_t sets_so_far;             /* in it */
    answer_credibility credibility; /* of its answer section */
};

static void clear_answer(answer *cached)
{
    g_clear_pointer(&cached->rdata, g_ptr_array_unref);
    g_clear_pointer(&cached->packed, g_byte_array_unref);
}

static entry *find(const answer_cache *cache, const uridoa_name *name, uint16_t type)
{
    table_key key = table_key_of(type, name->wire, name->length, NULL, 0);
    return table_find(&cache->entries, &key);
}

static entry *get(answer_cache *cache, const uridoa_name *name, uint16_t type)
{
    table_key key = table_key_of(type, name->wire, name->length, NULL, 0);
    entry *known = table_get(&cache->entries, &key);
    cache->traffic->counts[DROPPED_SETS] += known == NULL;
    return known;
}

/* Each is distinct within itself. */
static bool same_records(const GPtrArray *left, const GPtrArray *right)
{
    if (left == NULL || right == NULL || left->len != right->len) {
        return left == right;
    }
    g_autoptr(GHashTable) merged = g_hash_table_new(g_bytes_hash, g_bytes_equal);
    for (guint at = 0; at < left->len; at++) {
        g_hash_table_add(merged, left->pdata[at]);
        g_hash_table_add(merged, right->pdata[at]);
    }
    return g_hash_table_size(merged) == left->len;
}

static bool is_conclusive(const answer *cached)
{
    return cached->kind >= ANSWER_NO_DATA;
}

/* Files `latest`, whose records it takes over, unless something stronger is known. A client gets
 * its answer from a lookup, so a transfer that only repeats one is no news. What only `adds_up` is
 * no change. */
static void file(entry *known, answer latest, bool of_transfer, bool adds_up)
{
    bool changed = is_conclusive(&known->last) && !same_records(known->last.rdata, latest.rdata);
    bool repeats = is_conclusive(&known->last) && !changed && of_transfer;
    bool outranked =
        known->last.kind >= ANSWER_PARTIAL && latest.credibility < known->last.credibility;
    if (repeats || outranked || (!is_conclusive(&latest) && latest.kind < known->last.kind)) {
        clear_answer(&latest);
        return;
    }
    latest.changed_from = changed && !adds_up && latest.credibility == known->last.credibility
                              ? known->last.frame
                              : known->last.changed_from;
    clear_answer(&known->last);
    known->last = latest;
}

/* The records of `before`, which may be NULL, with the set's deletions and additions. */
static GPtrArray *apply(const GPtrArray *before, const record_set *set)
{
    g_autoptr(GPtrArray) merged = g_ptr_array_new_with_free_func((GDestroyNotify)g_bytes_unref);
    g_autoptr(GHashTable) live = g_hash_table_new(g_bytes_hash, g_bytes_equal);
    for (guint at = 0; before != NULL && at < before->len; at++) {
        g_ptr_array_add(merged, g_bytes_ref(before->pdata[at]));
        g_hash_table_add(live, before->pdata[at]);
    }
    for (const set_item *item = set->records; item < set->records + set->count; item++) {
        GBytes *rdata = g_bytes_new(item->rdata, item->size);
        g_ptr_array_add(merged, rdata);
        if (item->deleted) {
            g_hash_table_remove(live, rdata);
        } else {
            g_hash_table_add(live, rdata);
        }
    }
    GPtrArray *after = g_ptr_array_new_with_free_func((GDestroyNotify)g_bytes_unref);
    for (guint at = 0; at < merged->len; at++) {
        if (g_hash_table_remove(live, merged->pdata[at])) {
            g_ptr_array_add(after, g_bytes_ref(merged->pdata[at]));
        }
    }
    return after;
}

static void take_signatures(answer_cache *cache, answer *latest, const record_set *set)
{
    /* Each look for a signature walks the message, so only the first sets get one. */
    if (set->message != NULL && cache->sets_so_far++ < LIMIT_ANSWER_ALIASES) {
        latest->security = uridoa_rr_security(set->message, &set->rr);
    } else if (set->signature_count > 0) {
        latest->security = URIDOA_SECURITY_SIGNED;
    }
    latest->zone_copy = set->zone_copy;
    latest->packed = g_byte_array_new();
    signed_answer_add(latest->packed, set);
}

static bool charge(answer_cache *cache, entry *known, const answer *latest)
{
    size_t size = latest->packed != NULL ? latest->packed->len : 0;
    for (guint at = 0; at < latest->rdata->len; at++) {
        size += g_bytes_get_size(latest->rdata->pdata[at]) + RDATA_OVERHEAD;
    }
    if (size > known->charged && (latest->rdata->len > LIMIT_SET_RECORDS ||
                                  !table_charge(&cache->entries, size - known->charged))) {
        cache->traffic->counts[DROPPED_RECORDS] += latest->rdata->len;
        return false;
    }
    known->charged = MAX(known->charged, size);
    return true;
}

static answer_credibility credibility_of(const answer_cache *cache, const record_set *set)
{
    if (set->of_transfer || set->tuple.transport == TRANSPORT_MDNS) {
        return FROM_ANSWER;
    }
    return set->rr.section == URIDOA_ANSWER ? cache->credibility : FROM_OTHER_SECTION;
}

/* In mDNS, records add up until one with the cache-flush bit replaces those older than a second
 * (RFC 6762, section 10.2). */
static void take_set(const record_set *set, void *context)
{
    answer_cache *cache = context;
    if (type_is_of_keys(set->rr.type)) {
        key_store_add_set(cache->keys, set);
        return;
    }
    entry *known =
        set->rr.rr_class == cache->rr_class ? get(cache, &set->owner, set->rr.type) : NULL;
    if (known == NULL) {
        return;
    }
    bool mdns = set->tuple.transport == TRANSPORT_MDNS;
    bool flushes = set->records->flushes && !set->records->deleted &&
                   time_distance(known->last.time, set->stamp.time) > SECOND;
    bool amends = set->extent == SET_CHANGES || (mdns && !flushes);
    /* A text has no packets to lose, so its sets are taken as they are written. */
    bool is_whole = amends ? is_conclusive(&known->last)
                           : set->extent == SET_WHOLE || set->tuple.source_kind == SOURCE_TEXT;
    answer latest = {.kind = is_whole || mdns ? ANSWER_RECORDS : ANSWER_PARTIAL,
                     .type = set->rr.type,
                     .ttl = set->rr.ttl,
                     .frame = set->records->frame,
                     .time = set->stamp.time,
                     .server = set->tuple.source,
                     .credibility = credibility_of(cache, set),
                     .rdata = apply(amends ? known->last.rdata : NULL, set)};
    known->serial =
        set->rr.section == URIDOA_ANSWER && set->message != NULL ? cache->serial : known->serial;
    take_signatures(cache, &latest, set);
    if (!charge(cache, known, &latest)) {
        clear_answer(&latest);
        return;
    }
    bool grew =
        mdns && amends && known->last.rdata != NULL && latest.rdata->len > known->last.rdata->len;
    if (latest.rdata->len == 0) {
        clear_answer(&latest);
        latest.kind = latest.kind == ANSWER_RECORDS ? ANSWER_NO_DATA : ANSWER_NONE;
    }
    file(known, latest, set->of_transfer, grew);
}

answer_cache *answer_cache_new(uint16_t rr_class, const set_pattern *only, key_store *keys,
                               traffic_counts *traffic)
{
    answer_cache *cache = g_new(answer_cache, 1);
    *cache = (answer_cache){.pairs = matcher_new(sizeof(exchange), NULL, NULL),
                            .sets = set_collector_new(true, take_set, cache, traffic->counts),
                            .keys = keys,
                            .signatures = verifier_new(keys, traffic->counts),
                            .rr_class = rr_class,
                            .only = only,
                            .traffic = traffic};
    table_init(&cache->entries, sizeof(entry), 2 * LIMIT_RECORD_BYTES);
    return cache;
}

void answer_cache_close(answer_cache *cache)
{
    matcher_result_count(matcher_free(cache->pairs), cache->traffic->counts);
    set_collector_free(g_steal_pointer(&cache->sets));
}

void answer_cache_free(answer_cache *cache)
{
    for (size_t at = 0; at < table_count(&cache->entries); at++) {
        clear_answer(&((entry *)table_at(&cache->entries, at))->last);
    }
    table_clear(&cache->entries);
    verifier_free(cache->signatures);
    g_free(cache);
}

void answer_alias(const answer *alias, uridoa_name *target)
{
    gsize size = 0;
    const uint8_t *wire = g_bytes_get_data(alias->rdata->pdata[0], &size);
    uridoa_name_read(target, wire, size, 0);
}

static answer_kind kind_without_records(const observation *observed)
{
    /* Without an SOA, a server that gives only an alias says nothing of its target. */
    static const answer_kind kinds[RESPONSE_KIND_COUNT] = {
        [RESPONSE_NO_DATA] = ANSWER_NO_DATA,
        [RESPONSE_NO_NAME] = ANSWER_NO_NAME,
        [RESPONSE_ALIAS] = ANSWER_NONE,
        [RESPONSE_REFERRAL] = ANSWER_INCONCLUSIVE,
        [RESPONSE_TRUNCATED] = ANSWER_TRUNCATED,
        [RESPONSE_ERROR] = ANSWER_FAILED,
        [RESPONSE_DAMAGED] = ANSWER_INCONCLUSIVE,
        [RESPONSE_OTHER_TYPE] = ANSWER_NO_DATA,
        [RESPONSE_BARE_ALIAS] = ANSWER_NONE,
        [RESPONSE_UPWARD] = ANSWER_INCONCLUSIVE,
        [RESPONSE_NO_RECURSION] = ANSWER_INCONCLUSIVE,
    };
    return observation_is_response(observed)
               ? kinds[response_classify(&observed->message, observed->tuple.transport, false)]
               : ANSWER_ASKED;
}

static void file_without_records(answer_cache *cache, const observation *observed,
                                 const uridoa_name *name, uint16_t type, answer_kind kind)
{
    bool validated =
        observation_is_response(observed) && (observed->message.flags & URIDOA_FLAG_AD) != 0;
    answer latest = {.kind = kind,
                     .type = type,
                     .rcode = observed->message.rcode,
                     .security = validated ? URIDOA_SECURITY_VALIDATED : URIDOA_SECURITY_UNKNOWN,
                     .frame = observed->stamp.frame,
                     .time = observed->stamp.time,
                     .server = *observation_server(observed),
                     .credibility = cache->credibility};
    entry *known = get(cache, name, type);
    if (known != NULL) {
        file(known, latest, false, false);
    }
}

/* Files what the message says of its question, where that is not a set of records. */
static void file_outcome(answer_cache *cache, const observation *observed, const uridoa_rr *asked)
{
    uridoa_name name;
    uridoa_rr_owner(&observed->message, asked, &name);
    int aliases = 0;
    for (; aliases < LIMIT_ANSWER_ALIASES; aliases++) {
        const entry *set = find(cache, &name, asked->type);
        const entry *alias = find(cache, &name, URIDOA_TYPE_CNAME);
        if (set != NULL && set->serial == cache->serial) {
            return;
        }
        if (alias == NULL || alias->serial != cache->serial || alias->last.rdata == NULL) {
            break;
        }
        answer_alias(&alias->last, &name);
    }
    answer_kind result = kind_without_records(observed);
    if (aliases < LIMIT_ANSWER_ALIASES && result != ANSWER_NONE) {
        file_without_records(cache, observed, &name, asked->type, result);
    }
    if (aliases < LIMIT_ANSWER_ALIASES && result == ANSWER_NO_NAME) {
        file_without_records(cache, observed, &name, WHOLE_NAME, result);
    }
}

/* False for a response that the client has discarded, since it waits for another server. */
static bool pair_up(answer_cache *cache, const observation *observed)
{
    cache->credibility = FROM_ANSWER;
    if (observed->question_count == 0 || tuple_is_among_peers(&observed->tuple)) {
        return true;
    }
    match_result paired = observation_match(observed, observed->questions, cache->pairs);
    cache->credibility =
        paired.found->state == EXCHANGE_UNASKED ? FROM_UNASKED_RESPONSE : FROM_ANSWER;
    return paired.still_waiting == NULL;
}

void answer_cache_observe(const observation *observed, void *context)
{
    static const uint16_t types[] = {URIDOA_TYPE_URI, URIDOA_TYPE_DOA, URIDOA_TYPE_NAPTR};
    answer_cache *cache = context;
    const uridoa_message *message = &observed->message;
    bool response = observation_is_response(observed);
    if (message->opcode != URIDOA_OPCODE_QUERY ||
        (!set_pattern_has_server(cache->only, observed) && !message_has_keys(message)) ||
        !pair_up(cache, observed)) {
        return;
    }
    cache->serial++;
    cache->sets_so_far = 0;
    if (response && may_name_zones(observed)) {
        key_store_add_zones(cache->keys, message);
    }
    if (response && ((message->flags & URIDOA_FLAG_TC) == 0 || message->mdns)) {
        set_collector_add(cache->sets, observed);
    }
    uridoa_position position = {0};
    for (uridoa_rr rr; uridoa_message_next(message, &position, &rr) &&
                       (rr.section == URIDOA_QUESTION || (response && message->mdns));) {
        for (size_t at = 0; at < G_N_ELEMENTS(types) && rr.rr_class == cache->rr_class; at++) {
            if (rr.section == URIDOA_QUESTION && rr.type == types[at] &&
                !(response && message->mdns)) {
                file_outcome(cache, observed, &rr);
            } else if (uridoa_rr_denies(message, &rr, types[at])) {
                uridoa_name owner;
                uridoa_rr_owner(message, &rr, &owner);
                const entry *known = find(cache, &owner, types[at]);
                if (known == NULL || known->serial != cache->serial) {
                    file_without_records(cache, observed, &owner, types[at], ANSWER_NO_DATA);
                }
            }
        }
    }
}

const answer *answer_cache_find(const answer_cache *cache, const uridoa_name *name, uint16_t type)
{
    static const answer nothing = {.kind = ANSWER_NONE};
    const uint16_t types[] = {type, URIDOA_TYPE_CNAME, WHOLE_NAME};
    const answer *best = &nothing;
    for (size_t at = 0; at < G_N_ELEMENTS(types); at++) {
        const entry *known = find(cache, name, types[at]);
        if (known == NULL) {
            continue;
        }
        const answer *cached = &known->last;
        if (is_conclusive(cached) && is_conclusive(best) ? cached->frame > best->frame
                                                         : cached->kind > best->kind) {
            best = cached;
        }
    }
    return best;
}

signature_verdict answer_cache_verify(const answer_cache *cache, const answer *cached)
{
    return signed_answer_judge(cache->signatures,
                               cursor_over(cached->packed->data, cached->packed->len),
                               cached->time / SECOND, cached->zone_copy);
}
