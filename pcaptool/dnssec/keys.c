#include "dnssec/keys.h"

#include "base/bounds.h"
#include "base/table.h"
#include "cursor.h"

#include <ldns/ldns.h>

typedef struct {
    GPtrArray *keys;
    uint64_t whole_from;
    uint64_t whole_to; /* 0 if its whole set was never seen */
    bool overflowed;
} zone_keys;

struct key_store {
    table zones;
};

key_store *key_store_new(void)
{
    key_store *keys = g_new(key_store, 1);
    table_init(&keys->zones, sizeof(zone_keys), LIMIT_SIGNATURE_BYTES);
    return keys;
}

void key_store_free(key_store *keys)
{
    for (size_t at = 0; at < table_count(&keys->zones); at++) {
        g_ptr_array_unref(((zone_keys *)table_at(&keys->zones, at))->keys);
    }
    table_clear(&keys->zones);
    g_free(keys);
}

static zone_keys *find(const key_store *keys, const uridoa_name *owner)
{
    table_key key = table_key_of(0, owner->wire, owner->length, NULL, 0);
    return table_find(&keys->zones, &key);
}

bool key_store_add(key_store *keys, const uridoa_name *owner, const uint8_t *rdata, size_t size)
{
    enum { OVERHEAD = 128 };
    table_key key = table_key_of(0, owner->wire, owner->length, NULL, 0);
    zone_keys *zone = table_get(&keys->zones, &key);
    if (zone == NULL) {
        return false;
    }
    if (zone->keys == NULL) {
        zone->keys = g_ptr_array_new_with_free_func((GDestroyNotify)g_bytes_unref);
    }
    g_autoptr(GBytes) added = g_bytes_new(rdata, size);
    if (g_ptr_array_find_with_equal_func(zone->keys, added, g_bytes_equal, NULL)) {
        return true;
    }
    if (zone->keys->len == LIMIT_ZONE_KEYS || !table_charge(&keys->zones, size + OVERHEAD)) {
        zone->overflowed = true;
        return false;
    }
    g_ptr_array_add(zone->keys, g_steal_pointer(&added));
    return true;
}

void key_store_mark_whole(key_store *keys, const uridoa_name *owner, uint64_t from, uint64_t to)
{
    zone_keys *zone = find(keys, owner);
    if (zone != NULL) {
        zone->whole_from = zone->whole_to == 0 ? from : MIN(zone->whole_from, from);
        zone->whole_to = MAX(zone->whole_to, to);
    }
}

/* ldns would verify with a key that fails any of the first three (RFC 4034, 2.1; RFC 5011, 2.1). */
static bool could_have_signed(GBytes *key, const uridoa_signature *signature)
{
    enum { PROTOCOL = 3 };
    gsize size = 0;
    const uint8_t *rdata = g_bytes_get_data(key, &size);
    cursor in = cursor_over(rdata, size);
    uint16_t flags = cursor_u16(&in);
    return (flags & LDNS_KEY_ZONE_KEY) != 0 && (flags & LDNS_KEY_REVOKE_KEY) == 0 &&
           cursor_u8(&in) == PROTOCOL && cursor_u8(&in) == signature->algorithm &&
           cursor_left(&in) > 0 && ldns_calc_keytag_raw(rdata, size) == signature->key_tag;
}

GPtrArray *key_store_find(const key_store *keys, const uridoa_signature *signature)
{
    const zone_keys *zone = find(keys, &signature->signer);
    GPtrArray *found = g_ptr_array_new();
    for (guint at = 0; zone != NULL && at < zone->keys->len; at++) {
        if (could_have_signed(zone->keys->pdata[at], signature)) {
            g_ptr_array_add(found, zone->keys->pdata[at]);
        }
    }
    return found;
}

bool key_store_is_whole(const key_store *keys, const uridoa_name *owner, uint64_t seconds)
{
    const zone_keys *zone = find(keys, owner);
    return zone != NULL && !zone->overflowed && zone->whole_to != 0 &&
           seconds >= zone->whole_from && seconds <= zone->whole_to;
}
