#include "discovery/table/clients.h"

#include "base/hash.h"
#include "discovery/following/progress.h"

typedef struct {
    address host;
    uint64_t link_address;
} target_key;

typedef struct {
    const address *client;
    const uridoa_name *name;
} name_key;

static uint64_t hash_address(const address *host)
{
    return hash_bytes(host, sizeof *host);
}

static guint hash_target(const void *key)
{
    return (guint)hash_bytes(key, sizeof(target_key));
}

static gboolean same_target(const void *left, const void *right)
{
    return memcmp(left, right, sizeof(target_key)) == 0;
}

void clients_init(clients *index)
{
    *index = (clients){.list = g_new0(watch_list, 1),
                       .by_target = g_hash_table_new_full(hash_target, same_target, g_free, NULL)};
    watch_list_add_name(index->list, WATCH_ANY_NAME);
    byte_store_init(&index->names);
    hash_index_init(&index->by_name);
    hash_index_init(&index->by_address);
    tag_index_init(&index->by_tag);
    pool_init(&index->entries, sizeof(client_entry));
}

void clients_clear(clients *index)
{
    byte_store_clear(&index->names);
    hash_index_clear(&index->by_name);
    hash_index_clear(&index->by_address);
    tag_index_clear(&index->by_tag);
    pool_clear(&index->entries);
    g_hash_table_unref(index->by_target);
    g_free(index->list);
}

size_t clients_memory(const clients *index)
{
    return index->names.memory + index->by_tag.memory +
           index->by_address.count * sizeof(client_entry) +
           (index->by_name.count + index->by_address.count) * 2 * sizeof(index_slot);
}

void clients_prefetch(clients *index, const address *client, uint64_t name_hash)
{
    uint64_t hash = hash_address(client);
    hash_index_prefetch(&index->by_address, hash, sizeof(client_entry));
    hash_index_prefetch_slot(&index->by_name, hash + name_hash);
    hash_index_prefetch(&index->names.index, name_hash, CACHE_LINE);
    prefetch_line(&index->list->counts[watch_slot_of(client)]);
}

static bool has_address(const void *entry, const void *host)
{
    return address_equal(&((const client_entry *)entry)->host, host);
}

client_entry *clients_find_address(const clients *index, const address *host)
{
    return hash_index_find(&index->by_address, hash_address(host), has_address, host);
}

static void add_place(clients *index, client_place *place, discovery_entry *owner,
                      const address *host)
{
    client_entry *entry = clients_find_address(index, host);
    if (entry == NULL) {
        entry = pool_take(&index->entries);
        *entry = (client_entry){.host = *host};
        TAILQ_INIT(&entry->places);
        hash_index_add(&index->by_address, hash_address(host), entry);
        watch_list_count(index->list, host, 1);
    }
    *place = (client_place){.entry = entry, .owner = owner};
    TAILQ_INSERT_HEAD(&entry->places, place, link);
    entry->expanded += owner->state != NULL;
    watch_list_count_closely(index->list, host, 1);
}

static void remove_place(clients *index, client_place *place)
{
    client_entry *entry = place->entry;
    TAILQ_REMOVE(&entry->places, place, link);
    tag_index_remove(&index->by_tag, place->filed);
    entry->last_replied = entry->last_replied != place->owner ? entry->last_replied : NULL;
    entry->expanded -= place->owner->state != NULL;
    if (!entry_is_idle(place->owner)) {
        watch_list_count_closely(index->list, &entry->host, -1);
    }
    if (TAILQ_EMPTY(&entry->places)) {
        watch_list_count(index->list, &entry->host, -1);
        hash_index_remove(&index->by_address, hash_address(&entry->host), entry);
        pool_give(&index->entries, entry);
    }
}

static void put_first(clients *index, client_place *place)
{
    tag_index_remove(&index->by_tag, g_steal_pointer(&place->filed));
    place->has_seen_query = false;
    if (TAILQ_FIRST(&place->entry->places) != place) {
        TAILQ_REMOVE(&place->entry->places, place, link);
        TAILQ_INSERT_HEAD(&place->entry->places, place, link);
    }
}

void clients_note_reply(discovery_entry *entry)
{
    entry->place.entry->last_replied = entry;
    for (size_t at = 0; at < entry->state->place_count; at++) {
        entry->state->places[at].entry->last_replied = entry;
    }
}

static void note_address_query(discovery_entry *entry, const address *sender, uint64_t time)
{
    if (!entry_takes_lookups(entry, sender) ||
        time_since(time, entry_last_time(entry)) >= SILENCE_LEAST) {
        return;
    }
    if (entry->state == NULL) {
        entry->first.was_followed |=
            entry->first.answer == NULL && time_since(entry->first.began.time, time) < AT_ONCE;
    } else if (entry->state->disc.steps->len > 0) {
        lookup_steps_note_other_query(&entry->state->disc, time);
    }
}

/* A discovery is told only of the first query after its last packet, so that a query costs the same
 * however many the client has. */
void clients_note_address_query(clients *index, const address *client, uint64_t time)
{
    client_entry *entry = clients_find_address(index, client);
    if (entry == NULL) {
        return;
    }
    if (time_distance(entry->resolving_at, time) >= RESOLVER_WAIT) {
        entry->resolving_since = time;
    }
    entry->resolving_at = time;
    for (client_place *place = TAILQ_FIRST(&entry->places); place != NULL && !place->has_seen_query;
         place = TAILQ_NEXT(place, link)) {
        place->has_seen_query = true;
        note_address_query(place->owner, client, time);
    }
}

void clients_catch_up(discovery_entry *entry)
{
    discovery *disc = &entry->state->disc;
    for (size_t at = 0; disc->resolving_at >= disc->last && at <= entry->state->place_count; at++) {
        const client_entry *client =
            at == 0 ? entry->place.entry : entry->state->places[at - 1].entry;
        if (entry_takes_lookups(entry, &client->host) &&
            time_since(disc->resolving_at, client->resolving_since) < AT_ONCE) {
            disc->resolving_at = MAX(disc->resolving_at, client->resolving_at);
        }
    }
}

void clients_add_address(clients *index, discovery_entry *entry, const address *host)
{
    discovery_state *state = entry->state;
    bool is_known = false;
    for (size_t at = 0; at < entry_address_count(entry); at++) {
        is_known |= address_equal(entry_address(entry, at), host);
    }
    if (!is_known && state->place_count < G_N_ELEMENTS(state->places)) {
        add_place(index, &state->places[state->place_count++], entry, host);
    }
}

static bool has_name(const void *item, const void *key)
{
    const discovery_entry *entry = item;
    const name_key *wanted = key;
    return address_equal(entry_client(entry), wanted->client) &&
           entry->name->size == wanted->name->length &&
           memcmp(entry->name->bytes, wanted->name->wire, entry->name->size) == 0;
}

discovery_entry *clients_find(const clients *index, const address *client,
                              const dns_question *asked)
{
    return hash_index_find(&index->by_name, hash_address(client) + asked->hash, has_name,
                           &(name_key){client, asked->name});
}

static void forget_name(clients *index, discovery_entry *entry)
{
    if (entry->is_named) {
        hash_index_remove(&index->by_name, hash_address(entry_client(entry)) + entry->name->hash,
                          entry);
        entry->is_named = false;
    }
}

/* It takes the place of any other discovery of its client with that name. */
static void give_name(clients *index, discovery_entry *entry, const dns_question *asked)
{
    discovery_entry *holder = clients_find(index, entry_client(entry), asked);
    if (holder == entry) {
        return;
    }
    if (holder != NULL) {
        forget_name(index, holder);
    }
    forget_name(index, entry);
    byte_store_release(&index->names, entry->name);
    entry->name =
        byte_store_hold(&index->names, asked->name->wire, asked->name->length, asked->hash);
    hash_index_add(&index->by_name, hash_address(entry_client(entry)) + asked->hash, entry);
    entry->is_named = true;
}

void clients_add(clients *index, discovery_entry *entry, const address *client,
                 const dns_question *asked)
{
    index->local_count += address_is_loopback(client);
    add_place(index, &entry->place, entry, client);
    if (entry->status == ENTRY_LATEST) {
        give_name(index, entry, asked);
    } else {
        entry->name =
            byte_store_hold(&index->names, asked->name->wire, asked->name->length, asked->hash);
    }
}

void clients_note_answer(clients *index, discovery_entry *entry)
{
    watch_list_count_closely(index->list, entry_client(entry), -1);
}

void clients_note_expansion(clients *index, discovery_entry *entry)
{
    entry->place.entry->expanded++;
    if (entry_is_idle(entry)) {
        watch_list_count_closely(index->list, entry_client(entry), 1);
    }
}

/* What stands for every address of one IP version. */
static address any_address(bool ipv4)
{
    static const uint8_t zeros[IPV6_SIZE];
    return address_from(zeros, ipv4 ? IPV4_SIZE : IPV6_SIZE);
}

/* False for a target that the client would reach from the address that it asked from. */
static bool key_for_target(const discovery *disc, size_t index, target_key *key)
{
    address destination = address_destination(&address_at(disc, index)->address);
    bool local = address_is_loopback(&disc->client) || address_is_loopback(&destination);
    *key = (target_key){destination, local ? 0 : disc->sender.address};
    /* A client without a lookup may go on to any address of the other version. */
    if (disc->locates == LOCATE_WITHOUT_DNS) {
        key->host = any_address(!address_is_ipv4(&disc->client));
        return index == 0 && !local;
    }
    return local || address_is_ipv4(&key->host) != address_is_ipv4(&disc->client);
}

static void update_name(clients *index, discovery_entry *entry)
{
    const char *text = entry->state->disc.asked;
    bool was_renamed = entry->state->is_renamed;
    entry->state->is_renamed = strcmp(text, entry->state->disc.name) != 0;
    if (entry->is_named && entry->status == ENTRY_LATEST && !was_renamed &&
        !entry->state->is_renamed) {
        return;
    }
    uridoa_name name;
    uridoa_error error;
    if (entry->status == ENTRY_LATEST &&
        uridoa_name_parse(&name, text, strlen(text), NULL, &error)) {
        give_name(index, entry, &(dns_question){&name, hash_bytes(name.wire, name.length), 0});
    } else {
        forget_name(index, entry);
    }
}

void clients_update(clients *index, discovery_entry *entry)
{
    discovery_state *state = entry->state;
    if (state != NULL) {
        update_name(index, entry);
    }
    if (entry->status == ENTRY_SUPERSEDED) {
        return;
    }
    put_first(index, &entry->place);
    if (state == NULL) {
        return;
    }
    entry->place.entry->may_fall_back |=
        length_of(state->disc.targets) == 0 && service_name_may_fall_back(&state->disc.sought);
    for (size_t at = 0; at < state->place_count; at++) {
        put_first(index, &state->places[at]);
    }
    for (target_key key; state->targets_indexed < length_of(state->disc.addresses);
         state->targets_indexed++) {
        if (key_for_target(&state->disc, state->targets_indexed, &key)) {
            const discovery_entry *holder = g_hash_table_lookup(index->by_target, &key);
            if (entry->status != ENTRY_TENTATIVE || holder == NULL || !entry_is_active(holder) ||
                progress_shortest_wait(&holder->state->disc, state->disc.last) >=
                    NEXT_ATTEMPT_WAIT) {
                g_hash_table_insert(index->by_target, g_memdup2(&key, sizeof key), entry);
            }
            watch_list_count(index->list, &key.host, 1);
        }
    }
}

void clients_remove(clients *index, discovery_entry *entry)
{
    discovery_state *state = entry->state;
    index->local_count -= address_is_loopback(entry_client(entry));
    forget_name(index, entry);
    byte_store_release(&index->names, entry->name);
    remove_place(index, &entry->place);
    for (size_t at = 0; state != NULL && at < state->place_count; at++) {
        remove_place(index, &state->places[at]);
    }
    for (size_t at = 0; state != NULL && at < state->targets_indexed; at++) {
        target_key key;
        if (key_for_target(&state->disc, at, &key)) {
            watch_list_count(index->list, &key.host, -1);
            if (g_hash_table_lookup(index->by_target, &key) == entry) {
                g_hash_table_remove(index->by_target, &key);
            }
        }
    }
}

static bool may_be_sender(const discovery_entry *entry, const packet_event *pkt, uint64_t time)
{
    if (entry == NULL || (entry->status != ENTRY_LATEST && entry->status != ENTRY_TENTATIVE)) {
        return false;
    }
    const discovery *disc = &entry->state->disc;
    uint64_t quiet = time_since(disc->last, time);
    if (address_is_loopback(&disc->client)) {
        bool own =
            pkt->sender.direction == DIRECTION_OUT || address_is_loopback(&pkt->tuple.source);
        return own || (pkt->sender.direction == DIRECTION_UNKNOWN && quiet < CONNECT_WAIT);
    }
    if (address_is_loopback(&pkt->tuple.source)) {
        return quiet < CONNECT_WAIT;
    }
    /* The client has shown its address of that IP version already, and the sender is another. */
    for (size_t at = 0; at < entry->state->place_count; at++) {
        if (discovery_last_step(disc, STEP_CONNECTION) != NULL &&
            address_is_ipv4(&entry->state->places[at].entry->host) ==
                address_is_ipv4(&pkt->tuple.source)) {
            return false;
        }
    }
    return quiet < (disc->sender.address != 0 ? NEXT_TARGET_WAIT : CONNECT_WAIT);
}

size_t clients_find_by_target(const clients *index, const packet_event *pkt, uint64_t time,
                              discovery_entry *found[CLIENTS_BY_TARGET_MOST])
{
    const target_key keys[CLIENTS_BY_TARGET_MOST] = {
        {pkt->tuple.destination, pkt->sender.address},
        {pkt->tuple.destination, 0},
        {any_address(address_is_ipv4(&pkt->tuple.destination)), pkt->sender.address}};
    size_t count = 0;
    for (size_t at = 0; at < G_N_ELEMENTS(keys); at++) {
        found[count] = g_hash_table_lookup(index->by_target, &keys[at]);
        count += may_be_sender(found[count], pkt, time);
    }
    return count;
}
