/* Records as an SVG figure: the bytes in a grid, each field in a colour, and the faults marked. */
#ifndef REPORT_FIGURE_H
#define REPORT_FIGURE_H

#include <glib.h>
#include <uridoa/uridoa.h>

typedef struct {
    GString *body;
    unsigned height; /* so far */
} figure;

void figure_init(figure *drawing);

/* Draws the record below the earlier ones. */
void figure_add(figure *drawing, const uridoa_record *record);

/* Puts the document, unless it is empty, and releases it. */
void figure_put(figure *drawing);

#endif
