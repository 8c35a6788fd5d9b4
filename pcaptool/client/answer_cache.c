#include "client/answer_cache.h"

#include "base/bounds.h"
#include "base/table.h"

enum {
    WHOLE_NAME = 0,      /* the type under which NXDOMAIN is filed */
    RDATA_OVERHEAD = 96, /* of a GBytes and its place in an array */
    ALIASES_MOST = 32,   /* in one response; resolvers stop sooner */
};

typedef struct {
    answer last;
    GPtrArray *incoming; /* from the message at hand */
    uridoa_rr first_incoming;
    uint64_t serial; /* of the message or transfer that gave `last` its records */
    size_t charged;
    size_t incoming_size;
} entry;

struct answer_cache {
    table entries;
    GPtrArray *touched;
    uint16_t rr_class;
    const address *server;
    traffic_counts *traffic;
    uint64_t serial;
    route transfer; /* the one under way */
    bool incremental;
};

answer_cache *answer_cache_new(uint16_t rr_class, const address *server, traffic_counts *traffic)
{
    answer_cache *cache = g_new(answer_cache, 1);
    *cache = (answer_cache){
        .touched = g_ptr_array_new(), .rr_class = rr_class, .server = server, .traffic = traffic};
    table_init(&cache->entries, sizeof(entry), 2 * LIMIT_RECORD_BYTES);
    return cache;
}

void answer_cache_free(answer_cache *cache)
{
    for (size_t at = 0; at < table_count(&cache->entries); at++) {
        g_clear_pointer(&((entry *)table_at(&cache->entries, at))->last.rdata, g_ptr_array_unref);
    }
    table_clear(&cache->entries);
    g_ptr_array_unref(cache->touched);
    g_free(cache);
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

static int compare_rdata(const void *left, const void *right)
{
    return g_bytes_compare(*(GBytes *const *)left, *(GBytes *const *)right);
}

static void sort_distinct(GPtrArray *rdata)
{
    g_ptr_array_sort(rdata, compare_rdata);
    for (guint at = rdata->len; at-- > 1;) {
        if (g_bytes_equal(rdata->pdata[at], rdata->pdata[at - 1])) {
            g_ptr_array_remove_index(rdata, at);
        }
    }
}

static bool same_records(const GPtrArray *left, const GPtrArray *right)
{
    if (left == NULL || right == NULL || left->len != right->len) {
        return left == right;
    }
    for (guint at = 0; at < left->len; at++) {
        if (!g_bytes_equal(left->pdata[at], right->pdata[at])) {
            return false;
        }
    }
    return true;
}

static bool is_conclusive(const answer *word)
{
    return word->kind >= ANSWER_NO_DATA;
}

/* Files `news`, whose records it takes over, unless something stronger is known. */
static void file(entry *known, answer news, const observation *seen)
{
    bool changed = is_conclusive(&known->last) && !same_records(known->last.rdata, news.rdata);
    /* A client gets its answer from a lookup, so a transfer that only repeats one is no news. */
    bool repeats =
        is_conclusive(&known->last) && !changed && uridoa_message_is_transfer(&seen->message);
    if (repeats || (!is_conclusive(&news) && news.kind < known->last.kind)) {
        g_clear_pointer(&news.rdata, g_ptr_array_unref);
        return;
    }
    news.changed_from = changed ? known->last.frame : known->last.changed_from;
    news.frame = seen->stamp.frame;
    news.server = *observation_server(seen);
    news.rcode = seen->message.rcode;
    g_clear_pointer(&known->last.rdata, g_ptr_array_unref);
    known->last = news;
}

/* NULL for a record that no lookup of ours can use. */
static GBytes *copy_rdata(const uridoa_message *message, const uridoa_rr *rr)
{
    if (rr->type == URIDOA_TYPE_CNAME) {
        uridoa_name target;
        if (!uridoa_name_read(&target, message->bytes, rr->rdata.offset + rr->rdata.length,
                              rr->rdata.offset)) {
            return NULL;
        }
        uridoa_name_lower(&target);
        return g_bytes_new(target.wire, target.length);
    }
    if (rr->type == URIDOA_TYPE_NAPTR) {
        uridoa_record record;
        uint8_t rdata[URIDOA_NAPTR_RDATA_MAX];
        uridoa_record_decode(&record, message->bytes, rr, NULL);
        return record.readable ? g_bytes_new(rdata, uridoa_naptr_expand(&record, rdata)) : NULL;
    }
    return uridoa_rr_is_ours(message, rr)
               ? g_bytes_new(message->bytes + rr->rdata.offset, rr->rdata.length)
               : NULL;
}

static void collect(answer_cache *cache, const uridoa_message *message, const uridoa_rr *rr)
{
    g_autoptr(GBytes) rdata = copy_rdata(message, rr);
    if (rdata == NULL) {
        return;
    }
    uridoa_name owner;
    uridoa_rr_owner(message, rr, &owner);
    entry *known = get(cache, &owner, rr->type);
    if (known == NULL) {
        return;
    }
    if (known->incoming == NULL) {
        known->incoming = g_ptr_array_new_with_free_func((GDestroyNotify)g_bytes_unref);
        known->first_incoming = *rr;
        known->incoming_size = known->serial == cache->serial ? known->incoming_size : 0;
        g_ptr_array_add(cache->touched, known);
    }
    known->incoming_size += g_bytes_get_size(rdata) + RDATA_OVERHEAD;
    if (known->incoming_size > known->charged &&
        !table_charge(&cache->entries, known->incoming_size - known->charged)) {
        cache->traffic->counts[DROPPED_RECORDS]++;
        return;
    }
    known->charged = MAX(known->charged, known->incoming_size);
    g_ptr_array_add(known->incoming, g_steal_pointer(&rdata));
}

static void file_sets(answer_cache *cache, const observation *seen)
{
    for (guint at = 0; at < cache->touched->len; at++) {
        entry *known = cache->touched->pdata[at];
        const uridoa_rr *rr = &known->first_incoming;
        GPtrArray *rdata = g_steal_pointer(&known->incoming);
        if (known->serial == cache->serial && known->last.rdata != NULL) { /* a transfer goes on */
            g_ptr_array_extend_and_steal(known->last.rdata, rdata);
            sort_distinct(known->last.rdata);
        } else if (rdata->len == 0) {
            g_ptr_array_unref(rdata);
        } else {
            sort_distinct(rdata);
            /* Each look for a signature walks the message, so only the first sets get one. */
            uridoa_security security = at < ALIASES_MOST ? uridoa_rr_security(&seen->message, rr)
                                                         : URIDOA_SECURITY_UNKNOWN;
            known->serial = cache->serial;
            file(known,
                 (answer){.kind = uridoa_message_is_complete(&seen->message) ? ANSWER_RECORDS
                                                                             : ANSWER_PARTIAL,
                          .type = rr->type,
                          .ttl = rr->ttl,
                          .security = security,
                          .rdata = rdata},
                 seen);
        }
    }
    g_ptr_array_set_size(cache->touched, 0);
}

void answer_alias(const answer *alias, uridoa_name *target)
{
    gsize size = 0;
    const uint8_t *wire = g_bytes_get_data(alias->rdata->pdata[0], &size);
    uridoa_name_read(target, wire, size, 0);
}

static answer_kind kind_without_records(const observation *seen, bool aliased)
{
    const uridoa_message *message = &seen->message;
    if (!observation_is_response(seen)) {
        return ANSWER_ASKED;
    }
    if (message->rcode != URIDOA_RCODE_NOERROR) {
        return message->rcode == URIDOA_RCODE_NXDOMAIN ? ANSWER_NO_NAME : ANSWER_FAILED;
    }
    if (!uridoa_message_is_complete(message) || uridoa_message_is_referral(message)) {
        return ANSWER_INCONCLUSIVE;
    }
    /* Without an SOA, a server that gives only an alias says nothing of its target. */
    return aliased && !message->authority_has_soa ? ANSWER_NONE : ANSWER_NO_DATA;
}

/* Files what the message says of its question, where that is not a set of records. */
static void file_outcome(answer_cache *cache, const observation *seen, const uridoa_rr *asked)
{
    uridoa_name name;
    uridoa_rr_owner(&seen->message, asked, &name);
    int aliases = 0;
    for (; aliases < ALIASES_MOST; aliases++) {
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
    answer_kind result = kind_without_records(seen, aliases > 0);
    if (aliases == ALIASES_MOST || result == ANSWER_NONE) {
        return;
    }
    uridoa_security security = uridoa_rr_security(&seen->message, asked);
    answer news = {.kind = result,
                   .type = asked->type,
                   .security =
                       security == URIDOA_SECURITY_VALIDATED ? security : URIDOA_SECURITY_UNKNOWN};
    const uint16_t types[] = {asked->type, WHOLE_NAME};
    for (size_t at = 0; at < (result == ANSWER_NO_NAME ? 2U : 1U); at++) {
        entry *known = get(cache, &name, types[at]);
        if (known != NULL) {
            file(known, news, seen);
        }
    }
}

/* The messages of one transfer share a serial, so that a set may span them. False for an
 * incremental one, whose records are changes rather than sets. */
static bool begin_message(answer_cache *cache, const observation *seen)
{
    if (!uridoa_message_is_transfer(&seen->message)) {
        cache->serial++;
        cache->transfer = (route){0};
        return true;
    }
    if (memcmp(&cache->transfer, &seen->route, sizeof(route)) != 0) {
        cache->serial++;
        cache->transfer = seen->route;
    }
    if (seen->message.has_question) {
        cache->incremental = seen->message.question_type == URIDOA_TYPE_IXFR;
    }
    return !cache->incremental || seen->route.transport != TRANSPORT_TCP;
}

void answer_cache_observe(const observation *seen, void *context)
{
    answer_cache *cache = context;
    const uridoa_message *message = &seen->message;
    if (message->opcode != URIDOA_OPCODE_QUERY ||
        (cache->server != NULL &&
         memcmp(cache->server, observation_server(seen), sizeof(address)) != 0) ||
        !begin_message(cache, seen) || message->question_type == URIDOA_TYPE_IXFR) {
        return;
    }
    uridoa_rr asked = {0};
    uridoa_position position = {0};
    for (uridoa_rr rr; uridoa_message_next(message, &position, &rr);) {
        if (rr.rr_class != cache->rr_class) {
            continue;
        }
        if (rr.section == URIDOA_QUESTION) {
            asked = asked.type == 0 ? rr : asked;
        } else if (observation_is_response(seen)) {
            collect(cache, message, &rr);
        }
    }
    file_sets(cache, seen);
    if (asked.type == URIDOA_TYPE_URI || asked.type == URIDOA_TYPE_DOA ||
        asked.type == URIDOA_TYPE_NAPTR) {
        file_outcome(cache, seen, &asked);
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
        const answer *word = &known->last;
        if (is_conclusive(word) && is_conclusive(best) ? word->frame > best->frame
                                                       : word->kind > best->kind) {
            best = word;
        }
    }
    return best;
}
