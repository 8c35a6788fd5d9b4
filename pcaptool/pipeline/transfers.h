/* Tells the zone transfers of a capture apart, by connection and message id. */
#ifndef PIPELINE_TRANSFERS_H
#define PIPELINE_TRANSFERS_H

#include "pipeline/observation.h"

typedef struct transfers transfers;

/* `counts`, indexed by counter, takes what is dropped. */
transfers *transfers_new(uint64_t *counts);
void transfers_free(transfers *under_way);

/* Gives a message of a transfer its place, and marks the records that it deletes. */
void transfers_place(transfers *under_way, observation *observed);

#endif
