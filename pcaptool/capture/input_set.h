/* All the inputs of a run as one capture: files in the order given, or an interface. An input
 * that fails is reported and counted, and the next is read. */
#ifndef CAPTURE_INPUT_SET_H
#define CAPTURE_INPUT_SET_H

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
} input_config;

typedef struct input_set input_set;

/* The kernel applies `filter`, which may be NULL, to an interface. `counts`, indexed by counter,
 * takes the failures and drops. */
input_set *input_set_open(const input_config *config, const char *filter, uint64_t *counts);
void input_set_close(input_set *inputs);

/* Fills the batch with frames, numbered. It stays empty while a pipe or an interface is idle.
 * False at the end. */
bool input_set_read(input_set *inputs, batch *frames);

/* True if the next read might have to wait for traffic or for another program. */
bool input_set_may_wait(const input_set *inputs);

/* True if the last batch had to be decompressed. */
bool input_set_is_compressed(const input_set *inputs);

/* The input that gave the last batch. */
const char *input_set_name(const input_set *inputs);

#endif
