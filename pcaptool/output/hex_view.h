/* A hex dump in which each field is bracketed, with its notes beside it. */
#ifndef OUTPUT_HEX_VIEW_H
#define OUTPUT_HEX_VIEW_H

#include "output/output.h"

typedef struct {
    const uint8_t *bytes;
    size_t start; /* of the field at hand */
    size_t end;
    GArray *notes;
} hex_view;

void hex_view_init(hex_view *view, const uint8_t *bytes, size_t start);

/* Puts the last field, and releases the view. */
void hex_view_finish(hex_view *view);

/* Puts the field at hand, if there is one. */
void hex_view_flush(hex_view *view);

/* Begins the next field, which runs from the end of the last to `end`. */
void hex_view_field(hex_view *view, size_t end, const char *label, const char *value,
                    const char *explanation);

/* Adds a part of the field at hand. */
void hex_view_part(hex_view *view, const char *label, const char *value);

#endif
