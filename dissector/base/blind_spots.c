#include "base/blind_spots.h"

#include "base/bounds.h"

void blind_spots_init(blind_spots *spots)
{
    spots->holes = g_array_new(FALSE, FALSE, sizeof(uint64_t));
    recent_table_init(&spots->losses, sizeof(uint64_t), LIMIT_HISTORY_BYTES);
}

void blind_spots_clear(blind_spots *spots)
{
    g_array_unref(spots->holes);
    recent_table_clear(&spots->losses);
}

void blind_spots_add_hole(blind_spots *spots, uint64_t time)
{
    g_array_append_val(spots->holes, time);
}

uint64_t blind_spots_next_hole(const blind_spots *spots, uint64_t time)
{
    uint64_t first = UINT64_MAX;
    for (guint at = 0; at < spots->holes->len; at++) {
        uint64_t hole = g_array_index(spots->holes, uint64_t, at);
        first = hole >= time ? MIN(first, hole) : first;
    }
    return first;
}

void blind_spots_add_loss(blind_spots *spots, const address *receiver, uint16_t port, uint64_t time)
{
    table_key key = table_key_of(port, receiver, sizeof *receiver, NULL, 0);
    *(uint64_t *)recent_table_get(&spots->losses, &key) = time;
}

bool blind_spots_have_loss(const blind_spots *spots, const address *receiver, uint16_t port,
                           uint64_t time)
{
    table_key key = table_key_of(port, receiver, sizeof *receiver, NULL, 0);
    const uint64_t *lost_at = recent_table_find(&spots->losses, &key);
    return lost_at != NULL && *lost_at >= time;
}
