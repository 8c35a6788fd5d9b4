/* The findings of a capture: one entry for each code and distinct record, or for a discovery's
 * finding each code, name and record. The worst come first. */
#ifndef REPORT_AUDIT_H
#define REPORT_AUDIT_H

#include "capture/origins.h"
#include "report/audit_scope.h"

typedef struct {
    const statistics *results;
    origins *inputs;
    uridoa_finding_set found; /* not those ignored */
    /* Of distinct_record, in the order first seen; or of named_finding. */
    GPtrArray *entries[URIDOA_FINDING_COUNT];
    GArray *named;
    audit_scope scope;
    char *caveat; /* see audit_scope_caveat() */
} audit;

/* The record table must be closed, and outlive the audit. */
void audit_init(audit *report, const statistics *results, origins *inputs,
                uridoa_finding_set ignored);
void audit_clear(audit *report);

/* Shows the `top` commonest entries of each finding; 0 for all. */
void audit_put_text(const audit *report, size_t top);
void audit_put_json(const audit *report);

#endif
