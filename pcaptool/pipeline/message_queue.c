#include "pipeline/message_queue.h"

#include "base/bounds.h"

/* A message whose observation is made anew. Its bytes follow what was confirmed for its members. */
typedef struct {
    observation seen;
    size_t count;
    uridoa_findings confirmed[];
} message_copy;

void message_queue_init(message_queue *kept, queue_drain *drain, void *context)
{
    *kept = (message_queue){.drain = drain, .context = context};
}

void message_queue_clear(message_queue *kept)
{
    g_free(kept->messages);
    scratch_clear(&kept->copies);
}

void message_queue_add(message_queue *kept, observation *seen)
{
    if (kept->count == kept->room) {
        kept->room = 2 * kept->room + 64;
        kept->messages = g_renew(observation *, kept->messages, kept->room);
    }
    kept->messages[kept->count++] = seen;
}

/* The members of a message can take many times its size, so they are not copied. The two hashes
 * serve only to fetch ahead. */
void message_queue_add_copy(message_queue *kept, const observation *seen)
{
    size_t count = seen->members != NULL ? seen->member_count : 0;
    size_t size = sizeof(message_copy) + count * sizeof(uridoa_findings) + seen->message.end;
    if (kept->copied + size > LIMIT_QUEUE_BYTES) {
        kept->drain(kept, kept->context);
    }
    kept->copied += size;
    message_copy *copy = scratch_take(&kept->copies, size);
    copy->seen = (observation){.message = seen->message,
                               .route = seen->route,
                               .stamp = seen->stamp,
                               .set_digest = seen->set_digest,
                               .name_hash = seen->name_hash,
                               .transfer = seen->transfer,
                               .length = seen->length,
                               .is_copy = true};
    copy->count = count;
    for (size_t at = 0; at < count; at++) {
        copy->confirmed[at] = seen->members[at].confirmed;
    }
    copy->seen.message.bytes =
        memcpy(copy->confirmed + count, seen->message.bytes, seen->message.end);
    message_queue_add(kept, &copy->seen);
}

static void observe_anew(message_copy *copy, message_filter *filter)
{
    scratch_reset(&filter->memory);
    message_filter_observe(filter, &(payload){.length = copy->seen.length}, &copy->seen);
    for (size_t at = 0; at < copy->count && copy->seen.members != NULL; at++) {
        copy->seen.members[at].confirmed = copy->confirmed[at];
    }
}

void message_queue_replay(message_queue *kept, message_filter *filter, const consumer *user)
{
    /* Copies, since the originals share a cache line with the queue that is being made. */
    observation *const *messages = kept->messages;
    const ptrdiff_t count = (ptrdiff_t)kept->count;
    for (ptrdiff_t at = -AHEAD_OBSERVATION; at < count; at++) {
        if (is_index(at + AHEAD_OBSERVATION, count)) {
            fetch_bytes(messages[at + AHEAD_OBSERVATION], sizeof(observation));
        }
        if (is_index(at + AHEAD_CONTENTS, count)) {
            observation_fetch_contents(messages[at + AHEAD_CONTENTS]);
        }
        if (is_index(at + AHEAD_TABLES, count)) {
            user->prefetch(messages[at + AHEAD_TABLES], user->context);
        }
        if (is_index(at, count)) {
            if (messages[at]->is_copy) {
                observe_anew((message_copy *)messages[at], filter);
            }
            user->observe(messages[at], user->context);
        }
    }
    kept->count = 0;
    scratch_reset(&kept->copies);
    kept->copied = 0;
}
