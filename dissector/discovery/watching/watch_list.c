#include "discovery/watching/watch_list.h"

#include "base/pages.h"

#define LIST_SIZE SMALL_IF_FUZZING(2 * (size_t)HUGE_PAGE_SIZE, sizeof(watch_list))

watch_list *watch_list_new(void)
{
    watch_list *list = pages_allocate(LIST_SIZE).bytes;
    _Static_assert(sizeof *list <= LIST_SIZE, "it must fit its pages");
    list->wants_addresses = true;
    list->last_address_frame = WATCH_ADDRESS_FRAMES;
    list->oldest_idle = 1;
    watch_list_add_name(list, WATCH_ANY_NAME);
    return list;
}

void watch_list_free(watch_list *list)
{
    pages_free((pages){list, LIST_SIZE});
}

static uint32_t hash_of(const address *host)
{
    size_t size = address_is_ipv4(host) ? IPV4_SIZE : IPV6_SIZE;
    return watch_hash(host->bytes + IPV6_SIZE - size, size);
}

void watch_list_add(watch_list *list, const address *host)
{
    uint32_t slot = watch_slot_of(host);
    list->counts[slot]++;
    list->bits[slot / 64] |= UINT64_C(1) << slot % 64;
}

void watch_list_remove(watch_list *list, const address *host)
{
    uint32_t slot = watch_slot_of(host);
    if (--list->counts[slot] == 0) {
        list->bits[slot / 64] &= ~(UINT64_C(1) << slot % 64);
    }
}

bool watch_list_has_either(const watch_list *list, const route *way)
{
    return watch_list_has(list, watch_slot_of(&way->source)) ||
           watch_list_has(list, watch_slot_of(&way->destination));
}

/* Setting one bit in each byte folds case, and does no harm to the rest. Never 0. */
static uint32_t hash_name_bytes(const uint8_t *wire, size_t length)
{
    uint64_t hash = length;
    for (size_t at = 0; at < length; at += sizeof hash) {
        uint64_t chunk = 0;
        if (length >= sizeof chunk) {
            memcpy(&chunk, wire + MIN(at, length - sizeof chunk), sizeof chunk);
        } else {
            memcpy(&chunk, wire, length);
        }
        hash = (hash ^ hash >> 29 ^ (chunk | UINT64_C(0x2020202020202020))) * WATCH_MULTIPLIER;
    }
    return (uint32_t)(hash >> 32) | 1;
}

static bool is_of_question(const uridoa_message *message, const uridoa_rr *rr)
{
    static const uint8_t pointer[] = {0xc0, URIDOA_HEADER_SIZE};
    const uint8_t *owner = message->bytes + rr->owner.offset;
    return rr->owner.length == sizeof pointer
               ? memcmp(owner, pointer, sizeof pointer) == 0
               : hash_name_bytes(owner, rr->owner.length) ==
                     hash_name_bytes(message->bytes + URIDOA_HEADER_SIZE,
                                     message->first_owner_size);
}

size_t watch_note_addresses(const uridoa_message *message, address_note notes[ADDRESS_NOTES_MOST])
{
    if ((message->flags & URIDOA_FLAG_QR) == 0 || message->counts[URIDOA_ANSWER] == 0 ||
        (message->question_type != URIDOA_TYPE_A && message->question_type != URIDOA_TYPE_AAAA)) {
        return 0;
    }
    uint32_t name = hash_name_bytes(message->bytes + URIDOA_HEADER_SIZE, message->first_owner_size);
    size_t count = 0;
    uridoa_position position = {0};
    bool has_alias = false;
    uridoa_rr rr;
    for (size_t left = (size_t)message->counts[URIDOA_QUESTION] + message->counts[URIDOA_ANSWER];
         left > 0 && count < ADDRESS_NOTES_MOST && uridoa_message_next(message, &position, &rr);
         left--) {
        /* Without an alias, only the question's own name counts. */
        has_alias |= rr.type == URIDOA_TYPE_CNAME;
        if (rr.type == message->question_type && (has_alias || is_of_question(message, &rr)) &&
            (rr.rdata.length == IPV4_SIZE || rr.rdata.length == IPV6_SIZE)) {
            notes[count++] =
                (address_note){watch_hash(message->bytes + rr.rdata.offset, rr.rdata.length), name};
        }
    }
    return count;
}

void watch_list_remember(watch_list *list, address_note note)
{
    address_note *bucket = list->history[note.address % HISTORY_BUCKETS];
    size_t way = 0;
    while (way + 1 < HISTORY_WAYS && memcmp(&bucket[way], &note, sizeof note) != 0) {
        way++;
    }
    for (; way > 0; way--) {
        bucket[way] = bucket[way - 1];
    }
    bucket[0] = note;
}

void watch_list_remember_all(watch_list *list, const uridoa_message *message)
{
    address_note notes[ADDRESS_NOTES_MOST];
    for (size_t left = watch_note_addresses(message, notes); left > 0; left--) {
        watch_list_remember(list, notes[left - 1]);
    }
}

bool watch_list_recalls(const watch_list *list, const address *host, const uridoa_name *name)
{
    uint32_t hash = hash_of(host);
    const address_note *bucket = list->history[hash % HISTORY_BUCKETS];
    for (size_t way = 0; way < HISTORY_WAYS; way++) {
        if (bucket[way].address == hash && bucket[way].name != 0 &&
            (name == NULL || bucket[way].name == hash_name_bytes(name->wire, name->length))) {
            return true;
        }
    }
    return false;
}
