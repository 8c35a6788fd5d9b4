/* The answers that idle lookups point to. Each is kept once, however many clients got it. */
#ifndef DISCOVERY_WATCHING_IDLE_ANSWERS_H
#define DISCOVERY_WATCHING_IDLE_ANSWERS_H

#include "discovery/watching/watch_list.h"

typedef struct {
    const uint8_t *bytes; /* NULL for an answer that a lookup cannot be idle with */
    size_t size;
    uint64_t hosts; /* a bit for each of its targets' hosts; see idle_answer_host_bit() */
} idle_answer;

static inline uint64_t idle_answer_host_bit(uint32_t name_slot)
{
    return UINT64_C(1) << name_slot % 64;
}

typedef struct idle_answers idle_answers;

/* It adds the hosts of each answer to `list`. */
idle_answers *idle_answers_new(watch_list *list);
void idle_answers_free(idle_answers *answers);

void idle_answers_fetch(const idle_answers *answers, uint64_t digest);

/* Keeps the response under its digest. False unless only the client's own next packet can make more
 * of it: it must have records or deny them, and give no address. */
bool idle_answers_keep(idle_answers *answers, uint64_t digest, const uridoa_message *response,
                       transport carrier);

/* It must have been kept since the last renewal but one. */
const idle_answer *idle_answers_find(const idle_answers *answers, uint64_t digest);

bool idle_answers_are_full(const idle_answers *answers);

/* Forgets those that have not been kept since the last renewal. */
void idle_answers_renew(idle_answers *answers);

#endif
