/* The formats of `uridoa resolve`. */
#ifndef REPORT_RESOLUTION_H
#define REPORT_RESOLUTION_H

#include "analysis/resolver.h"

typedef struct {
    const char *query; /* the dns: URI of the first lookup */
    const char *url;   /* that a web client set out with, as safe text; or NULL */
    const resolution *result;
} resolution_report;

void resolution_put_text(const resolution_report *report);
void resolution_put_json(const resolution_report *report);

#endif
