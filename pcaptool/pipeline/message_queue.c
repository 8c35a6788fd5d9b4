#include "pipeline/message_queue.h"

#include "base/bounds.h"

/* A message whose observation is made anew. Its bytes follow what was confirmed for its members. */
typedef struct {
    observation observed;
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

void message_queue_add(message_queue *kept, observation *observed)
{
    g_ptr_array_add(kept->messages, observed);
}

/* The members of a message can take many times its size, so they are not copied. */
void message_queue_add_copy(message_queue *kept, const observation *observed)
{
    size_t count = observed->member_count;
    size_t size = sizeof(message_copy) + count * sizeof(uridoa_findings) + observed->message.end;
    if (kept->copied + size > LIMIT_QUEUE_BYTES) {
        kept->drain(kept, kept->context);
    }
    kept->copied += size;
    message_copy *copy = scratch_take(&kept->copies, size);
    copy->observed = (observation){.message = observed->message,
                                   .tuple = observed->tuple,
                                   .stamp = observed->stamp,
                                   .transfer = observed->transfer,
                                   .length = observed->length,
                                   .is_copy = true};
    for (size_t at = 0; at < count; at++) {
        copy->confirmed[at] = observed->members[at].confirmed;
    }
    copy->observed.message.bytes =
        memcpy(copy->confirmed + count, observed->message.bytes, observed->message.end);
    message_queue_add(kept, &copy->observed);
}

static void observe_anew(message_copy *copy, message_filter *filter)
{
    scratch_reset(&filter->memory);
    message_filter_observe(filter, &(payload){.length = copy->observed.length}, &copy->observed);
    for (size_t at = 0; at < copy->observed.member_count; at++) {
        copy->observed.members[at].confirmed = copy->confirmed[at];
    }
}

/* The messages were made on another core, so each is fetched in stages before its turn. */
static void look_ahead(observation *const *coming, size_t count, const consumer *user)
{
    if (count > AHEAD_OBSERVATION) {
        prefetch_bytes(coming[AHEAD_OBSERVATION], sizeof(observation));
    }
    if (count > AHEAD_CONTENTS) {
        observation_prefetch_contents(coming[AHEAD_CONTENTS]);
    }
    if (count > AHEAD_TABLES) {
        user->prefetch(coming[AHEAD_TABLES], user->context);
    }
}

void message_queue_replay(message_queue *kept, message_filter *filter, const consumer *user)
{
    observation *const *messages = (observation *const *)kept->messages->pdata;
    const size_t count = kept->messages->len;
    for (size_t at = 0; at < count; at++) {
        look_ahead(messages + at, count - at, user);
        if (messages[at]->is_copy) {
            observe_anew((message_copy *)messages[at], filter);
        }
        user->observe(messages[at], user->context);
    }
    g_ptr_array_set_size(kept->messages, 0);
    scratch_reset(&kept->copies);
    kept->copied = 0;
}
