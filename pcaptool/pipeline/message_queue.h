/* The messages of a batch that have records, in the order that they were passed on, kept for a
 * consumer's second consumer. */
#ifndef PIPELINE_MESSAGE_QUEUE_H
#define PIPELINE_MESSAGE_QUEUE_H

#include "pipeline/message_filter.h"

typedef struct {
    GPtrArray *messages; /* of observation */
    scratch copies;
} message_queue;

void message_queue_init(message_queue *kept);
void message_queue_clear(message_queue *kept);

/* Keeps a message that lives as long as its batch. */
void message_queue_add(message_queue *kept, const observation *seen);

/* Keeps one that does not, because it came from reassembly. */
void message_queue_add_copy(message_queue *kept, const observation *seen);

/* Passes the messages on and forgets them. What `filter` counts has been counted before. */
void message_queue_replay(message_queue *kept, message_filter *filter, const consumer *user);

#endif
