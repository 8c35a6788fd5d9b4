/* Counts each message's records and sets into the statistics, and has the sets checked. */
#ifndef STATS_RECORD_COUNTER_H
#define STATS_RECORD_COUNTER_H

#include "pipeline/message_filter.h"
#include "stats/statistics.h"

typedef struct record_counter record_counter;

record_counter *record_counter_new(statistics *results, const interest *wanted, key_store *keys);

/* It has no use for other messages. */
bool record_counter_wants(const observation *seen);
void record_counter_observe(record_counter *records, const observation *seen);

/* Begins to fetch what that will need. */
void record_counter_fetch(record_counter *records, const observation *seen);

/* Completes the statistics, and releases it. */
void record_counter_finish(record_counter *records);

#endif
