#include "pipeline/set_collector.h"

#include "base/bounds.h"
#include "base/counter.h"
#include "base/scratch.h"
#include "pipeline/message_filter.h"

/* The records of one message, or of one transfer so far. */
typedef struct {
    GArray *items;
    scratch memory;
    size_t size;
    bool overflowed;
    uint32_t transfer;
    flow_tuple tuple;
    stamp stamp;
} pending;

struct set_collector {
    bool with_aliases;
    set_handler *handle;
    void *context;
    uint64_t *counts;
    pending single;
    GQueue transfers;  /* of pending, the oldest first */
    GHashTable *by_id; /* their links */
    size_t size;
};

set_collector *set_collector_new(bool with_aliases, set_handler *handle, void *context,
                                 uint64_t *counts)
{
    set_collector *sets = g_new(set_collector, 1);
    *sets = (set_collector){.with_aliases = with_aliases,
                            .handle = handle,
                            .context = context,
                            .single.items = g_array_new(FALSE, FALSE, sizeof(set_item)),
                            .by_id = g_hash_table_new(NULL, NULL)};
    sets->counts = counts;
    return sets;
}

static bool is_handed_on(const set_collector *sets, uint16_t type)
{
    return type_is_ours(type) || type_is_of_keys(type) ||
           (type == URIDOA_TYPE_CNAME && sets->with_aliases);
}

static bool is_alias(uint16_t type)
{
    return type == URIDOA_TYPE_CNAME || type == URIDOA_TYPE_DNAME;
}

static const uint8_t *keep(pending *records, const uint8_t *bytes, size_t size)
{
    records->size += size;
    return memcpy(scratch_take(&records->memory, size), bytes, size);
}

/* False for RDATA whose name is broken. */
static bool keep_rdata(pending *records, const uridoa_message *message, const uridoa_rr *rr,
                       set_item *item)
{
    uint8_t expanded[URIDOA_NAPTR_RDATA_MAX];
    uridoa_name alias;
    const uint8_t *rdata = message->bytes + rr->rdata.offset;
    item->size = (uint16_t)rr->rdata.length;
    if (is_alias(rr->type)) {
        if (!uridoa_name_read(&alias, message->bytes, range_end(rr->rdata), rr->rdata.offset)) {
            return false;
        }
        uridoa_name_lower(&alias);
        rdata = alias.wire;
        item->size = alias.length;
    } else if (rr->type == URIDOA_TYPE_NAPTR) {
        uridoa_record record;
        uridoa_record_decode(&record, message->bytes, rr, NULL);
        if (!record.readable) {
            return false;
        }
        rdata = expanded;
        item->size = uridoa_naptr_expand(&record, expanded);
    }
    item->rdata = keep(records, rdata, item->size);
    return true;
}

/* Returns where the transfer stands after the message. */
static uridoa_transfer add_message(const set_collector *sets, pending *records,
                                   const observation *observed)
{
    enum { CACHE_FLUSH = 0x80 };
    const uridoa_message *message = &observed->message;
    uridoa_transfer transfer = observed->transfer.id != 0
                                   ? observed->transfer.before
                                   : (uridoa_transfer){URIDOA_TRANSFER_JOINED, 0};
    uridoa_position position = {0};
    records->tuple = observed->tuple;
    records->stamp = observed->stamp;
    for (uridoa_rr rr; uridoa_message_next(message, &position, &rr);) {
        if (rr.section == URIDOA_ANSWER) {
            uridoa_transfer_step(&transfer, message, &rr);
        }
        cursor rdata = cursor_within(message->bytes, rr.rdata);
        set_item item = {.rr = rr,
                         .frame = observed->stamp.frame,
                         .order = records->items->len,
                         .is_signature = rr.type == URIDOA_TYPE_RRSIG};
        item.rr.type = item.is_signature ? cursor_u16(&rdata) : rr.type;
        bool is_wanted = is_handed_on(sets, item.rr.type) ||
                         (is_alias(item.rr.type) && observed->transfer.id == 0);
        if (rr.section == URIDOA_QUESTION || !is_wanted || records->overflowed ||
            !keep_rdata(records, message, &rr, &item)) {
            continue;
        }
        uridoa_name owner;
        uridoa_rr_owner(message, &rr, &owner);
        item.owner = keep(records, owner.wire, owner.length);
        item.owner_size = owner.length;
        item.deleted = transfer.phase == URIDOA_TRANSFER_DELETING || (message->mdns && rr.ttl == 0);
        item.flushes = message->mdns &&
                       (message->bytes[range_end(rr.owner) + sizeof rr.type] & CACHE_FLUSH) != 0;
        records->size += 2 * sizeof item;
        g_array_append_val(records->items, item);
    }
    return transfer;
}

static int compare_sets(const set_item *left, const set_item *right)
{
    if (left->rr.section != right->rr.section) {
        return (int)left->rr.section - (int)right->rr.section;
    }
    if (type_and_class(&left->rr) != type_and_class(&right->rr)) {
        return type_and_class(&left->rr) < type_and_class(&right->rr) ? -1 : 1;
    }
    return left->owner_size != right->owner_size
               ? left->owner_size - right->owner_size
               : memcmp(left->owner, right->owner, left->owner_size);
}

static int compare_items(const void *left_item, const void *right_item)
{
    const set_item *left = left_item;
    const set_item *right = right_item;
    int order = compare_sets(left, right);
    order = order != 0 ? order : left->is_signature - right->is_signature;
    return order != 0 ? order : (left->order > right->order) - (left->order < right->order);
}

/* Makes `set` the one whose sorted items begin at `first`. Returns the item after them. */
static const set_item *gather(record_set *set, const set_item *first, const set_item *end)
{
    const set_item *item = first;
    uridoa_section before = set->rr.section;
    set->rr = first->rr;
    set->records = first;
    for (set->count = set->signature_count = 0; item < end && compare_sets(item, first) == 0;
         item++) {
        ++*(item->is_signature ? &set->signature_count : &set->count);
    }
    set->signatures = first + set->count;
    uridoa_name_read(&set->owner, first->owner, first->owner_size, 0);
    if (set->message != NULL && !set->of_transfer && before != set->rr.section) {
        set->extent =
            !set->message->mdns && uridoa_section_has_whole_sets(set->message, set->rr.section)
                ? SET_WHOLE
                : SET_PART;
    }
    return item;
}

static bool is_cname_at(const set_item *item, const set_item *name)
{
    return item->rr.type == URIDOA_TYPE_CNAME && item->owner_size == name->size &&
           memcmp(item->owner, name->rdata, name->size) == 0;
}

/* True if the CNAME record is the one that a server makes from this item (RFC 6672, section 3.1).
 */
static bool is_dname_of(const set_item *item, const set_item *cname)
{
    int kept = cname->owner_size - item->owner_size;
    return item->rr.type == URIDOA_TYPE_DNAME && kept > 0 && cname->size == kept + item->size &&
           memcmp(cname->owner + kept, item->owner, item->owner_size) == 0 &&
           memcmp(cname->rdata, cname->owner, (size_t)kept) == 0 &&
           memcmp(cname->rdata + kept, item->rdata, item->size) == 0;
}

/* The set in the answer section whose first record fits; NULL if there is none. */
static record_set *find_in_answer(pending *records, record_set set,
                                  bool (*fits)(const set_item *item, const set_item *other),
                                  const set_item *other)
{
    const set_item *item = (const set_item *)(void *)records->items->data;
    const set_item *end = item + records->items->len;
    for (; item < end && item->rr.section == URIDOA_ANSWER; item++) {
        if (!item->is_signature && fits(item, other)) {
            gather(&set, item, end);
            return memcpy(scratch_take(&records->memory, sizeof set), &set, sizeof set);
        }
    }
    return NULL;
}

/* Follows the CNAME records from the question, and returns the last; or NULL. */
static const record_set *follow_aliases(pending *records, record_set common)
{
    uridoa_position position = {0};
    uridoa_rr asked;
    uridoa_name name;
    if (common.message == NULL || common.of_transfer || records->items->len == 0 ||
        !common.message->has_question || !uridoa_message_next(common.message, &position, &asked)) {
        return NULL;
    }
    uridoa_rr_owner(common.message, &asked, &name);
    const set_item question_name = {.rdata = name.wire, .size = name.length};
    record_set *last = NULL;
    for (int count = 0; count < LIMIT_ANSWER_ALIASES; count++) {
        record_set *next = find_in_answer(records, common, is_cname_at,
                                          last != NULL ? last->records : &question_name);
        if (next == NULL) {
            return last;
        }
        next->alias = last;
        if (next->signature_count == 0) {
            next->dname = find_in_answer(records, common, is_dname_of, next->records);
        }
        last = next;
    }
    last->extent = SET_PART;
    return last;
}

/* `set` has what is the same for all. With a message, that tells the extent of each. */
static void hand_on(const set_collector *sets, pending *records, record_set set)
{
    g_array_sort(records->items, compare_items);
    set.tuple = records->tuple;
    set.stamp = records->stamp;
    const record_set *last_alias = follow_aliases(records, set);
    const set_item *first = (const set_item *)(void *)records->items->data;
    for (size_t at = 0; at < records->items->len;) {
        at = (size_t)(gather(&set, first + at, first + records->items->len) - first);
        set.alias = set.rr.section == URIDOA_ANSWER ? last_alias : NULL;
        const record_set *on_the_way = last_alias;
        while (on_the_way != NULL && on_the_way->records != set.records) {
            on_the_way = on_the_way->alias;
        }
        if (set.count > 0 && is_handed_on(sets, set.rr.type)) {
            sets->handle(on_the_way != NULL ? on_the_way : &set, sets->context);
        }
    }
    g_array_set_size(records->items, 0);
    scratch_reset(&records->memory);
}

static void clear(pending *records)
{
    g_array_unref(records->items);
    scratch_clear(&records->memory);
}

static void end_transfer(set_collector *sets, GList *link, set_extent extent)
{
    pending *records = link->data;
    sets->counts[DROPPED_TRANSFERS] += records->overflowed;
    extent = records->overflowed ? SET_PART : extent;
    hand_on(sets, records,
            (record_set){.extent = extent,
                         .of_transfer = true,
                         .zone_copy = extent == SET_WHOLE ? records->transfer : 0});
    sets->size -= records->size;
    g_hash_table_remove(sets->by_id, GUINT_TO_POINTER(records->transfer));
    g_queue_delete_link(&sets->transfers, link);
    clear(records);
    g_free(records);
}

static void add_to_transfer(set_collector *sets, const observation *observed)
{
    void *id = GUINT_TO_POINTER(observed->transfer.id);
    GList *link = g_hash_table_lookup(sets->by_id, id);
    if (link == NULL) {
        pending *added = g_new(pending, 1);
        *added = (pending){.items = g_array_new(FALSE, FALSE, sizeof(set_item)),
                           .transfer = observed->transfer.id};
        g_queue_push_tail(&sets->transfers, added);
        link = sets->transfers.tail;
        g_hash_table_insert(sets->by_id, id, link);
    }
    pending *records = link->data;
    sets->size -= records->size;
    uridoa_transfer transfer = add_message(sets, records, observed);
    sets->size += records->size;
    records->overflowed |= sets->size > LIMIT_TRANSFER_BYTES;
    if (uridoa_transfer_has_ended(&transfer)) {
        end_transfer(sets, link,
                     transfer.phase == URIDOA_TRANSFER_COPIED ? SET_WHOLE : SET_CHANGES);
    } else if (sets->transfers.length > LIMIT_TRANSFERS) {
        end_transfer(sets, sets->transfers.head, SET_PART);
    }
}

void set_collector_add(set_collector *sets, const observation *observed)
{
    bool transfer = observed->transfer.id != 0;
    if (transfer && (observed->transfer.before.phase != URIDOA_TRANSFER_NEW ||
                     !uridoa_section_has_whole_sets(&observed->message, URIDOA_ANSWER))) {
        add_to_transfer(sets, observed);
        return;
    }
    bool is_copy = add_message(sets, &sets->single, observed).phase == URIDOA_TRANSFER_COPIED;
    hand_on(sets, &sets->single,
            (record_set){.extent = SET_WHOLE,
                         .of_transfer = transfer,
                         .zone_copy = is_copy ? observed->transfer.id : 0,
                         .message = &observed->message});
}

void set_collector_free(set_collector *sets)
{
    while (sets->transfers.head != NULL) {
        end_transfer(sets, sets->transfers.head, SET_PART);
    }
    clear(&sets->single);
    g_hash_table_unref(sets->by_id);
    g_free(sets);
}
