/* Servers log some upstream responses with another port, address or id than their query had. This
 * finds the query all the same, among those with that question. */
#ifndef CAPTURE_LOGGED_QUERIES_H
#define CAPTURE_LOGGED_QUERIES_H

#include "base/address.h"
#include "base/expiring_map.h"
#include "cursor.h"

/* Who asked whom, as an entry has it. */
typedef struct {
    flow_tuple tuple; /* of the query */
    uint64_t time;    /* of the query */
    uint16_t id;
} logged_exchange;

/* `dropped` is a uint64_t, which counts the open queries that it forgets for want of room. */
expiring_map *logged_queries_new(void *dropped);
void logged_queries_add(expiring_map *queries, cursor message, const logged_exchange *asked);

/* Replaces what a response's entry says with what its query's did, if that can be told. */
void logged_queries_correct(expiring_map *queries, cursor message, logged_exchange *answered);

#endif
