#include "discovery/watching/host_lookups.h"

#include "base/bounds.h"
#include "base/hash.h"

#include <uridoa/registry.h>

const host_lookup *host_lookups_find(const recent_table *lookups, const address *client)
{
    table_key key = table_key_of(0, client, sizeof *client, NULL, 0);
    return recent_table_find(lookups, &key);
}

void host_lookups_take(recent_table *lookups, const uridoa_message *message,
                       const flow_tuple *tuple, stamp when)
{
    uridoa_position position = {0};
    uridoa_rr question;
    if ((message->question_type != URIDOA_TYPE_A && message->question_type != URIDOA_TYPE_AAAA) ||
        !uridoa_message_next(message, &position, &question)) {
        return;
    }
    uridoa_name name;
    uridoa_rr_owner(message, &question, &name);
    uint64_t name_hash = hash_bytes(name.wire, name.length);
    bool is_response = (message->flags & URIDOA_FLAG_QR) != 0;
    const address *client = is_response ? &tuple->destination : &tuple->source;
    table_key key = table_key_of(0, client, sizeof *client, NULL, 0);
    host_lookup *lookup = recent_table_get(lookups, &key);
    bool is_same_name = lookup->name_hash == name_hash;
    if (is_response) {
        lookup->answered = is_same_name ? when.time : lookup->answered;
        lookup->answerer = is_same_name ? tuple->source : lookup->answerer;
    } else if (!is_same_name ||
               (lookup->answered != 0
                    ? time_since(lookup->answered, when.time) > LIMIT_LATE_PACKET_WAIT
                    : time_since(lookup->last_query, when.time) > LIMIT_QUERY_WAIT)) {
        *lookup = (host_lookup){name_hash, when, when.time, .server = tuple->destination};
    } else if (lookup->answered == 0) {
        lookup->last_query = when.time;
    }
}
