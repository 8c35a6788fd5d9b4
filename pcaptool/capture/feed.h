/* All the inputs of a run as one capture: files in the order given, or an interface. An input
 * that fails is reported and counted, and the next is read. */
#ifndef CAPTURE_FEED_H
#define CAPTURE_FEED_H

#include "base/counter.h"
#include "capture/converter.h"
#include "capture/origins.h"

typedef struct {
    char *const *paths;      /* ends with NULL */
    const char *interface;   /* in place of the paths, or NULL */
    uint64_t duration;       /* of a live capture, in seconds; 0 for no end */
    uint64_t buffer_size;    /* of the kernel, for a live capture, in KiB; 0 for the default */
    const text_opener *text; /* NULL if text is to be refused */
    origins *origins;        /* learns where each frame is from; may be NULL */
    unsigned threads;
    bool progress;
} feed_config;

typedef struct feed feed;

/* The kernel applies `filter`, which may be NULL, to an interface. `counts`, indexed by counter,
 * takes the failures and drops. */
feed *feed_open(const feed_config *plan, const char *filter, uint64_t *counts);
void feed_close(feed *inputs);

/* Fills the batch with frames, numbered. It stays empty while a pipe or an interface is idle.
 * False at the end. */
bool feed_read(feed *inputs, batch *frames);

/* True if the next read might have to wait for traffic or for another program. */
bool feed_may_wait(const feed *inputs);

/* True if the last batch had to be decompressed. */
bool feed_is_compressed(const feed *inputs);

/* The input that gave the last batch. */
const char *feed_name(const feed *inputs);

#endif
