#include "discovery/watching/address_history.h"

void address_history_init(address_history *history)
{
    *history = (address_history){.last_frame = LIMIT_ADDRESS_FRAMES};
    recent_table_init(&history->given, sizeof(address_names), LIMIT_HISTORY_BYTES);
}

void address_history_clear(address_history *history)
{
    recent_table_clear(&history->given);
}

static table_key key_of(const address *host, const uridoa_name *name)
{
    return table_key_of(0, host, sizeof *host, name != NULL ? name->wire : NULL,
                        name != NULL ? name->length : 0);
}

static void add(address_history *history, const address *host, const uridoa_name *name)
{
    const table_key keys[] = {key_of(host, name), key_of(host, NULL)};
    recent_table_get(&history->given, &keys[0]);
    address_names *names = recent_table_get(&history->given, &keys[1]);
    uint64_t hash = hash_labels(name->wire, name->length - 1U);
    names->are_several |= names->latest != 0 && names->latest != hash;
    names->latest = hash;
}

void address_history_take(address_history *history, const uridoa_message *message, uint64_t number)
{
    uridoa_position position = {0};
    uridoa_rr rr;
    if (number > history->last_frame || !message_gives_addresses(message) ||
        !uridoa_message_next(message, &position, &rr)) {
        return;
    }
    uridoa_name asked;
    uridoa_rr_owner(message, &rr, &asked);
    bool has_alias = false;
    while (uridoa_message_next(message, &position, &rr) && rr.section <= URIDOA_ANSWER) {
        has_alias |= rr.type == URIDOA_TYPE_CNAME;
        if (rr.type != message->question_type ||
            (rr.rdata.length != IPV4_SIZE && rr.rdata.length != IPV6_SIZE)) {
            continue;
        }
        /* Without an alias, only the question's own name counts. Both are in lower case. */
        uridoa_name owner;
        uridoa_rr_owner(message, &rr, &owner);
        if (has_alias ||
            (owner.length == asked.length && memcmp(owner.wire, asked.wire, asked.length) == 0)) {
            address host = address_from(message->bytes + rr.rdata.offset, rr.rdata.length);
            add(history, &host, &asked);
        }
    }
}

const address_names *address_history_find(const address_history *history, const address *host)
{
    table_key key = key_of(host, NULL);
    return recent_table_find(&history->given, &key);
}

bool address_history_has(const address_history *history, const address *host,
                         const uridoa_name *name)
{
    table_key key = key_of(host, name);
    return recent_table_find(&history->given, &key) != NULL;
}
