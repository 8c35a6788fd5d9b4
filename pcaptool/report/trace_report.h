/* What uridoa trace prints: each login as text, or each discovery as JSON, and then the totals. */
#ifndef REPORT_TRACE_REPORT_H
#define REPORT_TRACE_REPORT_H

#include "capture/origins.h"
#include "stats/discoveries.h"

#include <stdio.h>

typedef struct {
    bool is_json;
    origins *inputs;
    discovery_counts counts;
    const char *separator;
    FILE *without_uri; /* holds the second array of the JSON until the first has ended; or NULL */
} trace_report;

void trace_report_begin(trace_report *report, bool is_json, origins *inputs,
                        traffic_counts *traffic);

/* Takes the login over. JSON is printed at once, and text is kept so that it can be ranked. */
void trace_report_take_login(trace_report *report, GPtrArray *login);

/* Prints the `top` worst stories that are kept, or all for 0, and forgets them. */
void trace_report_put_stories(trace_report *report, size_t top);

/* Prints the rest. The caller clears `counts`. */
void trace_report_end(trace_report *report, size_t top);

#endif
