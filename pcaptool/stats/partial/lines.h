/* The lines of a partial result, each read and added to the statistics. */
#ifndef STATS_PARTIAL_LINES_H
#define STATS_PARTIAL_LINES_H

#include "stats/statistics.h"

/* Adds one line, without its line break. With `results` NULL it only checks the line. `records` is
 * empty at the start of a partial, and learns where each of its records went. */
bool partial_add_line(statistics *results, GPtrArray *records, unsigned format, const char *line,
                      size_t length);

#endif
