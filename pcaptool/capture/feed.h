/* All the inputs of a run as one capture: files in the order given, or an interface. An input
 * that fails is reported and counted, and the next is read. */
#ifndef CAPTURE_FEED_H
#define CAPTURE_FEED_H

#include "base/counter.h"
#include "capture/batch.h"

#include <stdbool.h>

typedef struct feed feed;

/* `paths` ends with NULL. `counts`, indexed by counter, takes the failures and drops. */
feed *feed_from_files(char *const *paths, bool progress, uint64_t *counts);
feed *feed_from_interface(const char *name, const char *filter, uint64_t *counts);
void feed_close(feed *inputs);

/* Fills the batch with at least one frame, numbered. False at the end. */
bool feed_read(feed *inputs, batch *frames);

/* True if the next read might have to wait for traffic or for another program. */
bool feed_may_wait(const feed *inputs);

/* The input that gave the last batch. */
const char *feed_name(const feed *inputs);

#endif
