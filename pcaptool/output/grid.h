/* A table with aligned columns, for the terminal. */
#ifndef OUTPUT_GRID_H
#define OUTPUT_GRID_H

#include "output/output.h"

typedef struct {
    const char *alignment; /* one letter a column: l or r */
    GArray *cells;
} grid;

void grid_init(grid *rows, const char *alignment);

/* Adds the next cell, of safe text. A row ends when its columns are full. */
void grid_cell(grid *rows, style look, const char *format, ...) G_GNUC_PRINTF(3, 4);

/* Adds a cell with a small bar for a fraction from 0 to 1. */
void grid_bar(grid *rows, style look, double fraction);

/* Puts the table and releases it. */
void grid_put(grid *rows, int indent);

#endif
