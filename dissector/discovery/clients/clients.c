#include "discovery/clients/clients.h"

#include "base/hash.h"
#include "discovery/following/lookups.h"

/* A client connects as soon as it has an address, or has waited out the target before. Only where
 * the link shows the same sender is the longer wait allowed. */
#define CONNECT_WAIT (2 * SECOND)
#define CONNECT_WAIT_SAME_SENDER (12 * SECOND)

/* Each table's key begins with a host. */
typedef struct {
    address host;
    uint64_t link_address;
} host_key;

typedef struct {
    host_key key;
    GQueue discoveries;
} client_entry;

struct clients {
    watch_list *list;
    GHashTable *by_serial;  /* a set of followed */
    GHashTable *by_name;    /* a set of followed */
    GHashTable *by_address; /* a set of client_entry */
    GHashTable *by_target; /* from a target, and the asker's link address, to the latest followed */
    size_t local_count;    /* of those whose client is on the loopback */
};

static guint hash_named(const void *item)
{
    const followed *one = item;
    return (guint)hash_more(hash_bytes(&one->open.client, sizeof(address)), one->indexed_name,
                            strlen(one->indexed_name));
}

static gboolean same_named(const void *left_item, const void *right_item)
{
    const followed *left = left_item;
    const followed *right = right_item;
    return address_equal(&left->open.client, &right->open.client) &&
           strcmp(left->indexed_name, right->indexed_name) == 0;
}

static guint hash_host(const void *key)
{
    return (guint)hash_bytes(key, sizeof(host_key));
}

static gboolean same_host(const void *left, const void *right)
{
    return memcmp(left, right, sizeof(host_key)) == 0;
}

clients *clients_new(watch_list *list)
{
    clients *index = g_new(clients, 1);
    *index = (clients){list,
                       g_hash_table_new(g_int64_hash, g_int64_equal),
                       g_hash_table_new(hash_named, same_named),
                       g_hash_table_new_full(hash_host, same_host, g_free, NULL),
                       g_hash_table_new_full(hash_host, same_host, g_free, NULL),
                       0};
    return index;
}

void clients_free(clients *index)
{
    g_hash_table_unref(index->by_serial);
    g_hash_table_unref(index->by_name);
    g_hash_table_unref(index->by_address);
    g_hash_table_unref(index->by_target);
    g_free(index);
}

static client_entry *entry_of(const clients *index, const address *host)
{
    return g_hash_table_lookup(index->by_address, &(host_key){*host, 0});
}

void clients_add_address(clients *index, followed *one, const address *host)
{
    for (size_t at = 0; at < one->address_count; at++) {
        if (address_equal(&one->addresses[at].host, host)) {
            return;
        }
    }
    if (one->address_count == CLIENT_ADDRESSES_MOST) {
        return;
    }
    client_entry *entry = entry_of(index, host);
    if (entry == NULL) {
        entry = g_new0(client_entry, 1);
        entry->key.host = *host;
        g_hash_table_add(index->by_address, entry);
    }
    one->addresses[one->address_count].host = *host;
    one->addresses[one->address_count].link.data = one;
    g_queue_push_head_link(&entry->discoveries, &one->addresses[one->address_count++].link);
    watch_list_add(index->list, host);
}

static void forget_name(clients *index, followed *one)
{
    if (one->indexed_name != NULL && g_hash_table_lookup(index->by_name, one) == one) {
        g_hash_table_remove(index->by_name, one);
    }
    g_clear_pointer(&one->indexed_name, g_free);
}

void clients_add(clients *index, followed *one)
{
    g_hash_table_add(index->by_serial, one);
    index->local_count += address_is_loopback(&one->open.client);
    clients_add_address(index, one, &one->open.client);
}

/* False for a target that the client would reach from the address that it asked from. */
static bool key_for_target(const followed *one, size_t index, host_key *key)
{
    const discovery *open = &one->open;
    bool local = address_is_loopback(&open->client);
    *key = (host_key){address_at(open, index)->address, local ? 0 : open->sender.address};
    return local || address_is_ipv4(&key->host) != address_is_ipv4(&open->client);
}

void clients_update(clients *index, followed *one)
{
    if (one->standing != STANDING_LATEST || g_strcmp0(one->indexed_name, one->open.asked) != 0) {
        forget_name(index, one);
    }
    if (one->standing == STANDING_SUPERSEDED) {
        return;
    }
    if (one->indexed_name == NULL && one->standing == STANDING_LATEST) {
        one->indexed_name = g_strdup(one->open.asked);
        g_hash_table_add(index->by_name, one);
    }
    for (size_t at = 0; at < one->address_count; at++) {
        GQueue *line = &entry_of(index, &one->addresses[at].host)->discoveries;
        g_queue_unlink(line, &one->addresses[at].link);
        g_queue_push_head_link(line, &one->addresses[at].link);
    }
    for (host_key key; one->targets_indexed < length_of(one->open.addresses);
         one->targets_indexed++) {
        if (key_for_target(one, one->targets_indexed, &key)) {
            g_hash_table_insert(index->by_target, g_memdup2(&key, sizeof key), one);
            watch_list_add(index->list, &key.host);
        }
    }
}

void clients_remove(clients *index, followed *one)
{
    g_hash_table_remove(index->by_serial, one);
    index->local_count -= address_is_loopback(&one->open.client);
    forget_name(index, one);
    for (size_t at = 0; at < one->address_count; at++) {
        client_entry *entry = entry_of(index, &one->addresses[at].host);
        g_queue_unlink(&entry->discoveries, &one->addresses[at].link);
        watch_list_remove(index->list, &one->addresses[at].host);
        if (entry->discoveries.length == 0) {
            g_hash_table_remove(index->by_address, entry);
        }
    }
    for (size_t at = 0; at < one->targets_indexed; at++) {
        host_key key;
        if (key_for_target(one, at, &key)) {
            watch_list_remove(index->list, &key.host);
            if (g_hash_table_lookup(index->by_target, &key) == one) {
                g_hash_table_remove(index->by_target, &key);
            }
        }
    }
}

followed *clients_find(const clients *index, const address *client, const char *name)
{
    followed wanted = {.open.client = *client, .indexed_name = (char *)name};
    return g_hash_table_lookup(index->by_name, &wanted);
}

followed *clients_find_by_serial(const clients *index, uint64_t serial)
{
    return g_hash_table_lookup(index->by_serial, &serial);
}

size_t clients_latest(const clients *index, const address *host, uint64_t time,
                      followed *found[LIMIT_CLIENT_DISCOVERIES])
{
    const client_entry *entry = entry_of(index, host);
    size_t count = 0;
    const GList *link = entry != NULL ? entry->discoveries.head : NULL;
    for (size_t left = LIMIT_CLIENT_DISCOVERIES; link != NULL && left > 0;
         link = link->next, left--) {
        found[count] = link->data;
        count += time_since(time, found[count]->open.start) < SILENCE_LEAST;
    }
    return count;
}

static bool may_be_sender(const followed *one, const contact *seen, uint64_t time)
{
    if (one == NULL || one->standing != STANDING_LATEST) {
        return false;
    }
    uint64_t quiet = time_since(one->open.last, time);
    if (address_is_loopback(&one->open.client)) {
        bool own =
            seen->sender.direction == DIRECTION_OUT || address_is_loopback(&seen->way.source);
        return own || (seen->sender.direction == DIRECTION_UNKNOWN && quiet < CONNECT_WAIT);
    }
    /* It has shown its address of that version already, and this is not it. */
    for (size_t at = 1; at < one->address_count; at++) {
        if (discovery_last_step(&one->open, STEP_CONNECTION) != NULL &&
            address_is_ipv4(&one->addresses[at].host) == address_is_ipv4(&seen->way.source)) {
            return false;
        }
    }
    return quiet < (one->open.sender.address != 0 ? CONNECT_WAIT_SAME_SENDER : CONNECT_WAIT);
}

followed *clients_find_by_target(const clients *index, const contact *seen, uint64_t time)
{
    const uint64_t senders[] = {seen->sender.address, 0};
    for (size_t at = 0; at < G_N_ELEMENTS(senders); at++) {
        followed *one =
            g_hash_table_lookup(index->by_target, &(host_key){seen->way.destination, senders[at]});
        if (may_be_sender(one, seen, time)) {
            return one;
        }
    }
    return NULL;
}

bool clients_has_local(const clients *index)
{
    return index->local_count > 0;
}

followed *clients_find_local(const clients *index, const char *name)
{
    static const address loopbacks[] = {{{[10] = 0xff, 0xff, 127, 0, 0, 1}}, {{[15] = 1}}};
    for (size_t at = 0; at < G_N_ELEMENTS(loopbacks) && index->local_count > 0; at++) {
        followed *local = clients_find(index, &loopbacks[at], name);
        if (local != NULL && followed_is_open(local) &&
            discovery_last_step(&local->open, STEP_URI) != NULL) {
            return local;
        }
    }
    return NULL;
}

bool clients_is_forwarded(clients *index, const address *asker, link_sender sender,
                          const lookup_message *seen)
{
    followed *local = address_is_loopback(asker) ? NULL : clients_find_local(index, seen->name);
    if (local == NULL || discovery_last_step(&local->open, STEP_URI)->outcome != STEP_UNKNOWN) {
        return false;
    }
    if (seen->response) {
        return local->address_count > 1;
    }
    if (sender.direction != DIRECTION_IN) {
        clients_add_address(index, local, asker);
    }
    return sender.direction != DIRECTION_IN;
}
