/* Counts each message's records and sets into the statistics, and has the sets checked. */
#ifndef STATS_RECORD_COUNTER_H
#define STATS_RECORD_COUNTER_H

#include "stats/statistics.h"

typedef struct record_counter record_counter;

record_counter *record_counter_new(statistics *results, key_store *keys);
consumer record_counter_consumer(record_counter *records);

/* Completes the statistics, and releases it. */
void record_counter_finish(record_counter *records);

#endif
