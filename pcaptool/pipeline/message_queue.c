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
    *kept = (message_queue){.messages = g_ptr_array_new(), .drain = drain, .context = context};
}

void message_queue_clear(message_queue *kept)
{
    g_ptr_array_unref(kept->messages);
    scratch_clear(&kept->copies);
}

void message_queue_add(message_queue *kept, const observation *seen)
{
    g_ptr_array_add(kept->messages, (void *)seen);
}

/* The members of a message can take many times its size, so they are not copied. */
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
                               .transfer = seen->transfer,
                               .length = seen->length,
                               .is_copy = true};
    copy->count = count;
    for (size_t at = 0; at < count; at++) {
        copy->confirmed[at] = seen->members[at].confirmed;
    }
    copy->seen.message.bytes =
        memcpy(copy->confirmed + count, seen->message.bytes, seen->message.end);
    g_ptr_array_add(kept->messages, copy);
}

static void observe_anew(message_copy *copy, message_filter *filter)
{
    message_filter_observe(filter, &(payload){.length = copy->seen.length}, &copy->seen);
    for (size_t at = 0; at < copy->count; at++) {
        copy->seen.members[at].confirmed = copy->confirmed[at];
    }
}

static void replay_group(void *const *group, size_t count, message_filter *filter,
                         const consumer *user)
{
    scratch_reset(&filter->memory);
    for (size_t at = 0; at < count; at++) {
        fetch_bytes(group[at], sizeof(observation));
    }
    for (size_t at = 0; at < count; at++) {
        if (((const observation *)group[at])->is_copy) {
            observe_anew(group[at], filter);
        }
        observation_fetch_contents(group[at]);
    }
    for (fetch_step part = FETCH_SLOT; part <= FETCH_ENTRY; part++) {
        for (size_t at = 0; at < count; at++) {
            user->prefetch(group[at], part, user->context);
        }
    }
    for (size_t at = 0; at < count; at++) {
        user->observe(group[at], user->context);
    }
}

void message_queue_replay(message_queue *kept, message_filter *filter, const consumer *user)
{
    /* A copy, since the original shares a cache line with the queue that is being made. */
    const GPtrArray messages = *kept->messages;
    for (size_t at = 0; at < messages.len; at += FETCH_GROUP) {
        replay_group(messages.pdata + at, MIN(FETCH_GROUP, messages.len - at), filter, user);
    }
    g_ptr_array_set_size(kept->messages, 0);
    scratch_reset(&kept->copies);
    kept->copied = 0;
}
