#include "pipeline/transfers.h"

#include "base/bounds.h"
#include "base/expiring_map.h"

struct transfers {
    expiring_map *places;
    uint32_t last_id;
};

static void forget(const expiring_map_key *key, void *value, bool crowded, void *counts)
{
    (void)key;
    (void)value;
    ((uint64_t *)counts)[DROPPED_TRANSFERS] += crowded;
}

transfers *transfers_new(uint64_t *counts)
{
    transfers *under_way = g_new0(transfers, 1);
    under_way->places = expiring_map_new((expiring_map_config){.value_size = sizeof(transfer_place),
                                                               .most = LIMIT_TRANSFERS,
                                                               .timeout = LIMIT_STREAM_WAIT,
                                                               .release = forget,
                                                               .context = counts});
    return under_way;
}

void transfers_free(transfers *under_way)
{
    expiring_map_free(under_way->places);
    g_free(under_way);
}

void transfers_place(transfers *under_way, observation *observed)
{
    const flow_tuple *tuple = &observed->tuple;
    expiring_map_key key = {{tuple->source, tuple->destination},
                            (uint64_t)tuple->source_port << 32 |
                                (uint64_t)tuple->destination_port << 16 | observed->message.id,
                            tuple->transport};
    /* One that lacks a question, and follows on none, is some other answer, unless it is text. */
    bool may_begin = observed->message.has_question || tuple->source_kind == SOURCE_TEXT;
    if (!may_begin && expiring_map_find(under_way->places, &key, observed->stamp.time) == NULL) {
        return;
    }
    transfer_place *place = expiring_map_get(under_way->places, &key, observed->stamp.time);
    if (place->id == 0) {
        place->id = ++under_way->last_id;
    }
    observed->transfer = *place;
    uridoa_transfer_follow(&place->before, &observed->message, observed->members,
                           observed->member_count);
    if (observed->message.status != URIDOA_WHOLE) {
        observed->transfer.before.phase = place->before.phase =
            URIDOA_TRANSFER_JOINED; /* it has a hole */
    }
    /* A lone SOA record says that the client is up to date, or must come back over TCP. */
    bool lone = place->before.phase == URIDOA_TRANSFER_OPENED &&
                tuple->transport != TRANSPORT_TCP && tuple->source_kind != SOURCE_TEXT;
    if (lone || uridoa_transfer_has_ended(&place->before)) {
        expiring_map_remove(under_way->places, place);
    }
}
