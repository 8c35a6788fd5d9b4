#include "pipeline/message_queue.h"

void message_queue_init(message_queue *kept)
{
    *kept = (message_queue){.messages = g_ptr_array_new()};
}

void message_queue_clear(message_queue *kept)
{
    g_ptr_array_unref(kept->messages);
    scratch_clear(&kept->copies);
}

static bool is_for_follower(const observation *seen)
{
    return seen->member_count > 0 || seen->transfer.id != 0 || message_has_keys(&seen->message);
}

void message_queue_add(message_queue *kept, const observation *seen)
{
    if (is_for_follower(seen)) {
        g_ptr_array_add(kept->messages, (void *)seen);
    }
}

/* Only the bytes are copied. One batch may release all that the streams hold, and the members of
 * a message can take many times its size. */
void message_queue_add_copy(message_queue *kept, const observation *seen)
{
    if (is_for_follower(seen)) {
        observation *copy = scratch_take(&kept->copies, sizeof *copy + seen->message.end);
        *copy = (observation){.message = seen->message,
                              .route = seen->route,
                              .stamp = seen->stamp,
                              .transfer = seen->transfer,
                              .length = seen->length};
        copy->message.bytes = memcpy(copy + 1, seen->message.bytes, seen->message.end);
        g_ptr_array_add(kept->messages, copy);
    }
}

static observation *message_at(const GPtrArray *messages, size_t at)
{
    return messages->pdata[MIN(at, messages->len - 1)];
}

void message_queue_replay(message_queue *kept, message_filter *filter, const consumer *follower)
{
    /* A copy, since the original shares a cache line with the queue that is being made. */
    const GPtrArray messages = *kept->messages;
    for (size_t at = 0; at < messages.len; at++) {
        fetch_bytes(message_at(&messages, at + 4 * FETCH_DISTANCE), sizeof(observation));
        if (!message_at(&messages, at + 3 * FETCH_DISTANCE)->is_one_set) {
            observation_fetch_records(message_at(&messages, at + 3 * FETCH_DISTANCE));
        }
        follower->prefetch(message_at(&messages, at + 2 * FETCH_DISTANCE), FETCH_SLOT,
                           follower->context);
        follower->prefetch(message_at(&messages, at + FETCH_DISTANCE), FETCH_ENTRY,
                           follower->context);

        observation *seen = message_at(&messages, at);
        if (seen->members == NULL) {
            scratch_reset(&filter->memory);
            message_filter_observe(filter, &(payload){.length = seen->length}, seen);
            uridoa_transfer transfer = seen->transfer.before;
            if (seen->transfer.id != 0) {
                uridoa_transfer_follow(&transfer, &seen->message, seen->members,
                                       seen->member_count);
            }
        }
        follower->observe(seen, follower->context);
    }
    g_ptr_array_set_size(kept->messages, 0);
    scratch_reset(&kept->copies);
}
