/* The findings of a capture: one entry for each code and distinct record, worst first. */
#ifndef REPORT_AUDIT_H
#define REPORT_AUDIT_H

#include "stats/catalog.h"

typedef struct {
    const catalog *known;
    uridoa_findings found;                    /* not those ignored */
    GPtrArray *records[URIDOA_FINDING_COUNT]; /* of catalog_record, in the order first seen */
} audit;

/* The catalog must be closed, and outlive the audit. */
void audit_init(audit *report, const catalog *known, uridoa_findings ignored);
void audit_clear(audit *report);

void audit_put_text(const audit *report);
void audit_put_json(const audit *report);

#endif
