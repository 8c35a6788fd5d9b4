#include "discovery/judging/recent_replies.h"

#include "base/bounds.h"

void recent_replies_add(recent_replies *all, const address *client, const char *host,
                        const recent_reply *added)
{
    table_key key = table_key_of(0, client, sizeof *client, host, strlen(host));
    *(recent_reply *)recent_table_get(all, &key) = *added;
}

const recent_reply *recent_replies_find(recent_replies *all, const address *client,
                                        const char *host, uint64_t time)
{
    table_key key = table_key_of(0, client, sizeof *client, host, strlen(host));
    const recent_reply *found = recent_table_find(all, &key);
    return found != NULL && time_distance(found->time, time) <= LIMIT_ANSWER_WAIT ? found : NULL;
}
