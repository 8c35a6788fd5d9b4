#include "discovery/judging/recent_replies.h"

#include "base/bounds.h"
#include "base/hash.h"

static void forget(const expiring_map_key *key, void *value, bool crowded, void *context)
{
    (void)key;
    (void)value;
    (void)crowded;
    (void)context;
}

recent_replies *recent_replies_new(void)
{
    return expiring_map_new(sizeof(recent_reply), LIMIT_RECENT_REPLIES, LIMIT_ANSWER_WAIT, forget,
                            NULL);
}

static expiring_map_key key_of(const address *client, const char *host)
{
    return (expiring_map_key){.hosts = {*client}, .id = hash_bytes(host, strlen(host))};
}

void recent_replies_add(recent_replies *all, const address *client, const char *host,
                        const recent_reply *added)
{
    expiring_map_key key = key_of(client, host);
    *(recent_reply *)expiring_map_get(all, &key, added->time) = *added;
}

const recent_reply *recent_replies_find(recent_replies *all, const address *client,
                                        const char *host, uint64_t time)
{
    expiring_map_key key = key_of(client, host);
    return expiring_map_find(all, &key, time);
}
