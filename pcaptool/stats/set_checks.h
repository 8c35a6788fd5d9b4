/* What takes a whole set to judge, and so more than its own message: the keys that verify it, or
 * the end of the transfer or zone file that it is spread over. The results go into the record
 * table. */
#ifndef STATS_SET_CHECKS_H
#define STATS_SET_CHECKS_H

#include "stats/record_table.h"

typedef struct set_checks set_checks;

set_checks *set_checks_new(record_table *known, key_store *keys);

/* The record table must have observed the message. */
void set_checks_observe(set_checks *checks, const observation *observed);

/* Verifies the signatures, and releases it. */
void set_checks_finish(set_checks *checks);

#endif
