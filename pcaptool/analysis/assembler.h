/* The part of the work that must be done in capture order: reassembly, and then the command's. */
#ifndef ANALYSIS_ASSEMBLER_H
#define ANALYSIS_ASSEMBLER_H

#include "analysis/sieve.h"
#include "analysis/trail.h"

typedef struct assembler assembler;

assembler *assembler_new(const interest *wanted, const port_set *ports, const consumer *user);

/* Passes on what can be saved of unfinished streams, and adds its counts to `total`. */
void assembler_finish(assembler *bench, trail *kept, census *total);

/* Here and above, `kept` takes the messages for the user's follower, and is unused without one. */
void assembler_take(assembler *bench, const sieve *sifted, trail *kept);

#endif
