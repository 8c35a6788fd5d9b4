/* Memory that is handed out piecemeal and taken back all at once, to be used again. */
#ifndef BASE_SCRATCH_H
#define BASE_SCRATCH_H

#include <stddef.h>

/* Zero it to begin. */
typedef struct {
    struct scratch_block *blocks;
    size_t used; /* of the first block, which is the largest */
} scratch;

/* Good until the next reset. */
void *scratch_take(scratch *memory, size_t size);

void scratch_reset(scratch *memory);
void scratch_clear(scratch *memory);

#endif
