#include "dnssec/keys.h"

#include "base/record_types.h"
#include "base/table.h"

enum { MINUTE = 60, HOUR = 60 * MINUTE, DAY = 24 * HOUR };

/* A set that was seen again and again, from one time to another, in seconds. */
typedef struct {
    key_set *keys;
    uint64_t first;
    uint64_t last;
    uint64_t expires; /* from caches */
} sighting;

typedef struct {
    GArray *sightings;
    bool overflowed;
} history;

struct key_store {
    table anchors;
    table histories; /* by zone and type */
    table sets;      /* by their packed bytes */
    table zones;     /* by name: the size of its zone's name */
    GByteArray *packed;
    bool overflowed;
    bool lacks_zones;
};

key_store *key_store_new(void)
{
    key_store *keys = g_new0(key_store, 1);
    table_init(&keys->anchors, sizeof(anchor), LIMIT_SIGNATURE_BYTES);
    table_init(&keys->histories, sizeof(history), LIMIT_SIGNATURE_BYTES);
    table_init(&keys->sets, sizeof(key_set), LIMIT_SIGNATURE_BYTES);
    table_init(&keys->zones, sizeof(size_t), LIMIT_ZONE_NAME_BYTES);
    keys->packed = g_byte_array_new();
    return keys;
}

void key_store_free(key_store *keys)
{
    for (size_t at = 0; at < table_count(&keys->anchors); at++) {
        const anchor *given = table_at(&keys->anchors, at);
        g_byte_array_unref(given->keys);
        g_byte_array_unref(given->digests);
    }
    for (size_t at = 0; at < table_count(&keys->histories); at++) {
        g_array_unref(((history *)table_at(&keys->histories, at))->sightings);
    }
    table_clear(&keys->anchors);
    table_clear(&keys->histories);
    table_clear(&keys->sets);
    table_clear(&keys->zones);
    g_byte_array_unref(keys->packed);
    g_free(keys);
}

static table_key key_of(const uridoa_name *zone, uint16_t type)
{
    return table_key_of(type, zone->wire, zone->length, NULL, 0);
}

anchor *key_store_add_anchor(key_store *keys, const uridoa_name *zone, uint16_t type, cursor rdata)
{
    table_key key = key_of(zone, 0);
    anchor *given = table_get(&keys->anchors, &key);
    if (given != NULL && given->keys == NULL) {
        *given = (anchor){.keys = g_byte_array_new(), .digests = g_byte_array_new()};
    }
    if (given == NULL || given->count++ >= LIMIT_ZONE_KEYS ||
        !table_charge(&keys->anchors, cursor_left(&rdata))) {
        return NULL;
    }
    signed_set_append(type == URIDOA_TYPE_DS ? given->digests : given->keys, rdata);
    return given;
}

anchor *key_store_anchor(const key_store *keys, const uridoa_name *zone)
{
    table_key key = key_of(zone, 0);
    return table_find(&keys->anchors, &key);
}

bool key_store_find_anchored_zone(const key_store *keys, uridoa_name *name)
{
    while (table_count(&keys->anchors) > 0 && key_store_anchor(keys, name) == NULL &&
           name->length > 1) {
        name_go_up(name);
    }
    return key_store_anchor(keys, name) != NULL;
}

static key_set *get_set(key_store *keys, const record_set *set, uint64_t seconds)
{
    const uridoa_message *message = set->message;
    bool is_bad = signed_set_pack(keys->packed, set, seconds) != 0;
    bool is_whole = set->extent == SET_WHOLE && set->count <= LIMIT_ZONE_KEYS &&
                    (message == NULL || message->status == URIDOA_WHOLE) &&
                    (set->rr.section == URIDOA_ANSWER || set->rr.type == URIDOA_TYPE_DS);
    const bool marks[] = {is_bad, is_whole, message == NULL || message->dnssec_ok};
    table_key key =
        table_key_of(set->zone_copy, keys->packed->data, keys->packed->len, marks, sizeof marks);
    key_set *known = set->count <= LIMIT_ZONE_KEYS ? table_get(&keys->sets, &key) : NULL;
    if (known != NULL && known->set.type == 0) {
        size_t size = 0;
        *known = (key_set){
            .set = signed_set_unpack(table_key_bytes(&keys->sets, known, &size), keys->packed->len),
            .zone_copy = set->zone_copy,
            .is_whole = is_whole,
            .must_be_signed = marks[2],
            .has_only_bad_signatures = is_bad};
        signed_set_digest(&known->set, known->digest);
    }
    return known;
}

/* Servers that disagree give their sets by turns, so the latest few may each go on. */
static bool extend(GArray *sightings, const sighting *added)
{
    for (guint at = sightings->len; at > 0 && sightings->len - at < LIMIT_SETS_IN_FORCE; at--) {
        sighting *sighted = &g_array_index(sightings, sighting, at - 1);
        if (sighted->keys == added->keys && added->first + MINUTE >= sighted->first &&
            added->first <= sighted->expires + HOUR) {
            sighted->last = MAX(sighted->last, added->last);
            sighted->expires = MAX(sighted->expires, added->expires);
            return true;
        }
    }
    return false;
}

void key_store_add_set(key_store *keys, const record_set *set)
{
    table_key key = key_of(&set->owner, set->rr.type);
    history *zone = set->records->deleted ? NULL : table_get(&keys->histories, &key);
    keys->overflowed |= zone == NULL && !set->records->deleted;
    if (zone == NULL) {
        return;
    }
    zone->sightings =
        zone->sightings != NULL ? zone->sightings : g_array_new(FALSE, FALSE, sizeof(sighting));
    uint64_t seconds = signed_set_time(set);
    /* Resolvers keep nothing for longer than a day or so, whatever its TTL. */
    const sighting added = {get_set(keys, set, seconds), seconds, seconds,
                            seconds + MIN(set->rr.ttl, 2U * DAY)};
    if (added.keys != NULL && extend(zone->sightings, &added)) {
        return;
    }
    if (added.keys == NULL || zone->sightings->len == LIMIT_ZONE_SIGHTINGS ||
        !table_charge(&keys->histories, 4 * sizeof added)) {
        zone->overflowed = true;
    } else {
        g_array_append_val(zone->sightings, added);
    }
}

static void note_zone(key_store *keys, const uridoa_name *name, const uridoa_name *zone)
{
    table_key key = key_of(name, 0);
    size_t *size = table_get(&keys->zones, &key);
    keys->lacks_zones |= size == NULL;
    if (size != NULL) {
        *size = MAX(*size, zone->length);
    }
}

void key_store_add_zones(key_store *keys, const uridoa_message *message)
{
    uridoa_name answered = {0};
    uridoa_position position = {0};
    for (uridoa_rr rr; uridoa_message_next(message, &position, &rr);) {
        if (rr.section == URIDOA_ANSWER && type_is_ours(rr.type)) {
            uridoa_rr_owner(message, &rr, &answered);
        } else if (rr.section != URIDOA_QUESTION &&
                   (rr.type == URIDOA_TYPE_SOA || rr.type == URIDOA_TYPE_NS)) {
            uridoa_name zone;
            uridoa_rr_owner(message, &rr, &zone);
            note_zone(keys, &zone, &zone);
            if (rr.section == URIDOA_AUTHORITY && answered.length > 0 &&
                uridoa_name_is_within(&answered, &zone)) {
                note_zone(keys, &answered, &zone);
            }
        }
    }
}

size_t key_store_zone_size(const key_store *keys, const uridoa_name *name)
{
    table_key key = key_of(name, 0);
    const size_t *size = table_find(&keys->zones, &key);
    if (size == NULL) {
        return keys->lacks_zones ? name->length : 0;
    }
    return *size;
}

bool key_store_has_keys(const key_store *keys)
{
    return table_count(&keys->anchors) + table_count(&keys->histories) > 0;
}

/* How much a sighting says of a moment. The last of these says most. */
typedef enum {
    SAYS_NOTHING,
    SAYS_SOME_KEYS,
    SAYS_SAME_DAY,
    SAYS_SAME_HOUR,
    SAYS_IN_FORCE
} relevance;

/* A resolver fetches keys just after the answer that needs them. */
static relevance relevance_of(const sighting *sighted, uint64_t seconds)
{
    uint64_t distance = seconds < sighted->first ? sighted->first - seconds
                                                 : seconds - MIN(seconds, sighted->expires);
    if (distance > DAY || !sighted->keys->is_whole) {
        return distance > DAY ? SAYS_NOTHING : SAYS_SOME_KEYS;
    }
    if (distance <= MINUTE / 2) {
        return SAYS_IN_FORCE;
    }
    return distance <= HOUR ? SAYS_SAME_HOUR : SAYS_SAME_DAY;
}

sets_in_force key_store_in_force(const key_store *keys, const uridoa_name *zone, uint16_t type,
                                 uint64_t seconds, uint32_t zone_copy)
{
    table_key key = key_of(zone, type);
    const history *known = table_find(&keys->histories, &key);
    sets_in_force found = {.overflowed = known != NULL ? known->overflowed : keys->overflowed};
    relevance best = SAYS_SOME_KEYS;
    for (guint at = 0; known != NULL && at < known->sightings->len; at++) {
        const sighting *sighted = &g_array_index(known->sightings, sighting, at);
        relevance own = zone_copy == 0 || sighted->keys->zone_copy == zone_copy
                            ? relevance_of(sighted, seconds)
                            : SAYS_NOTHING;
        if (own > best) {
            best = own;
            found.count = 0;
        }
        found.overflowed |= own == best && found.count == LIMIT_SETS_IN_FORCE;
        if (own == best && found.count < LIMIT_SETS_IN_FORCE) {
            found.sets[found.count] = sighted->keys;
            found.seconds[found.count++] = CLAMP(seconds, sighted->first, sighted->last);
        }
    }
    found.is_sure = best >= SAYS_SAME_HOUR || zone_copy != 0;
    return found;
}
