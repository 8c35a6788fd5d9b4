/* The messages of a batch, in the order that they were passed on, kept for a
 * consumer's second consumer. */
#ifndef PIPELINE_MESSAGE_QUEUE_H
#define PIPELINE_MESSAGE_QUEUE_H

#include "pipeline/message_filter.h"

typedef struct message_queue message_queue;

/* Must replay a queue that has grown too large to wait for the end of its batch. */
typedef void queue_drain(message_queue *kept, void *context);

struct message_queue {
    GPtrArray *messages; /* of observations */
    scratch copies;
    size_t copied; /* bytes */
    queue_drain *drain;
    void *context;
};

void message_queue_init(message_queue *kept, queue_drain *drain, void *context);
void message_queue_clear(message_queue *kept);

/* Keeps a message that lives as long as its batch. */
void message_queue_add(message_queue *kept, observation *observed);

/* Keeps one that does not, because it came from reassembly. */
void message_queue_add_copy(message_queue *kept, const observation *observed);

/* Passes the messages on and forgets them. What `filter` counts has been counted before. */
void message_queue_replay(message_queue *kept, message_filter *filter, const consumer *user);

#endif
