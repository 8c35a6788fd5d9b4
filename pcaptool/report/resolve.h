/* The formats of `uridoa resolve`. */
#ifndef REPORT_RESOLVE_H
#define REPORT_RESOLVE_H

#include "capture/origins.h"
#include "client/resolution.h"

typedef struct {
    const char *query; /* the dns: URI of the first lookup */
    const char *url;   /* that a web client set out with, as safe text; or NULL */
    const resolution *result;
    origins *inputs;
} resolution_report;

void resolve_put_text(const resolution_report *report);
void resolve_put_json(const resolution_report *report);

#endif
