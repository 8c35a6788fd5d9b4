#include "base/scratch.h"

#include <glib.h>
#include <stdint.h>

enum { FIRST_SIZE = 4096 };

typedef struct scratch_block {
    struct scratch_block *smaller;
    size_t size;
    uint8_t bytes[];
} block;

void *scratch_take(scratch *memory, size_t size)
{
    size += -size % sizeof(uint64_t);
    block *current = memory->blocks;
    if (current == NULL || size > current->size - memory->used) {
        size_t grown = MAX(size, current != NULL ? 2 * current->size : FIRST_SIZE);
        memory->blocks = g_malloc(sizeof(block) + grown);
        memory->blocks->smaller = current;
        memory->blocks->size = grown;
        memory->used = 0;
    }
    memory->used += size;
    return memory->blocks->bytes + memory->used - size;
}

void scratch_reset(scratch *memory)
{
    while (memory->blocks != NULL && memory->blocks->smaller != NULL) {
        block *smaller = memory->blocks->smaller;
        memory->blocks->smaller = smaller->smaller;
        g_free(smaller);
    }
    memory->used = 0;
}

void scratch_clear(scratch *memory)
{
    scratch_reset(memory);
    g_clear_pointer(&memory->blocks, g_free);
}
