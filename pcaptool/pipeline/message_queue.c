#include "pipeline/message_queue.h"

/* A message whose observation is made anew. Its bytes follow what was confirmed for its members. */
typedef struct {
    observation seen;
    size_t count;
    uridoa_findings confirmed[];
} message_copy;

void message_queue_init(message_queue *kept)
{
    *kept = (message_queue){.messages = g_ptr_array_new()};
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

/* One batch may release all that the streams hold, and the members of a message can take many times
 * its size. So they are not copied. */
void message_queue_add_copy(message_queue *kept, const observation *seen)
{
    size_t count = seen->members != NULL ? seen->member_count : 0;
    message_copy *copy = scratch_take(
        &kept->copies, sizeof *copy + count * sizeof *copy->confirmed + seen->message.end);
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
    scratch_reset(&filter->memory);
    message_filter_observe(filter, &(payload){.length = copy->seen.length}, &copy->seen);
    for (size_t at = 0; at < copy->count; at++) {
        copy->seen.members[at].confirmed = copy->confirmed[at];
    }
}

static observation *message_at(const GPtrArray *messages, size_t at)
{
    return messages->pdata[MIN(at, messages->len - 1)];
}

void message_queue_replay(message_queue *kept, message_filter *filter, const consumer *user)
{
    /* A copy, since the original shares a cache line with the queue that is being made. */
    const GPtrArray messages = *kept->messages;
    for (size_t at = 0; at < messages.len; at++) {
        fetch_bytes(message_at(&messages, at + 4 * FETCH_DISTANCE), sizeof(observation));
        observation_fetch_records(message_at(&messages, at + 3 * FETCH_DISTANCE));
        user->prefetch(message_at(&messages, at + 2 * FETCH_DISTANCE), FETCH_SLOT, user->context);
        user->prefetch(message_at(&messages, at + FETCH_DISTANCE), FETCH_ENTRY, user->context);

        observation *seen = message_at(&messages, at);
        if (seen->is_copy) {
            observe_anew(messages.pdata[at], filter);
        }
        user->observe(seen, user->context);
    }
    g_ptr_array_set_size(kept->messages, 0);
    scratch_reset(&kept->copies);
}
