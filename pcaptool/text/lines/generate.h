/* BIND's $GENERATE START-STOP[/STEP] OWNER [TTL] [CLASS] TYPE RDATA. */
#ifndef TEXT_LINES_GENERATE_H
#define TEXT_LINES_GENERATE_H

#include <glib.h>
#include <stdbool.h>
#include <stdint.h>

/* Zero it for none. */
typedef struct {
    char *pattern;
    uint64_t next;
    uint64_t last;
    uint64_t step;
} generator;

/* Reads what follows the directive's name. False if that is not of its form. */
bool generator_open(generator *lines, const char *arguments);
void generator_close(generator *lines);

/* Replaces `line` with the next. False after the last, when the generator has closed. */
bool generator_next(generator *lines, GString *line);

#endif
