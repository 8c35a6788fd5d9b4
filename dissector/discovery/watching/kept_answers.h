/* The answers that waiting lookups hold. Clients that were told the same share one copy. */
#ifndef DISCOVERY_WATCHING_KEPT_ANSWERS_H
#define DISCOVERY_WATCHING_KEPT_ANSWERS_H

#include "base/shared_bytes.h"
#include "discovery/watching/watch_list.h"

/* The longest TTL of the answer's records of this type. */
uint32_t answer_ttl(const uridoa_message *response, uint16_t type);

/* A response to a URI query without its id, its TTLs and its additional section. */
typedef struct {
    const uint8_t *bytes; /* NULL for a response that cannot be kept */
    uint64_t hash;
    uint32_t size;
    uint32_t ttl; /* as answer_ttl() gives it */
} bare_answer;

/* `room` must be as large as the response. One that is damaged cannot be kept. Nor can one that
 * gives an address, since another host's packets may then belong to its client. */
bare_answer answer_strip(const uridoa_message *response, uint8_t *room);

/* Holds the answer, and adds its targets' hosts to `list`. NULL if one of them cannot be watched.
 */
shared_bytes *kept_answers_hold(byte_store *answers, watch_list *list, const bare_answer *answer);

#endif
