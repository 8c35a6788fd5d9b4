/* What an audit has checked, and what it could not. */
#ifndef REPORT_AUDIT_SCOPE_H
#define REPORT_AUDIT_SCOPE_H

#include "output/json.h"
#include "stats/statistics.h"

/* The counts are of distinct records. */
typedef struct {
    const statistics *results;
    uint64_t signatures[SIGNATURE_STATE_COUNT];
    uint64_t unchecked[REASON_COUNT];
    uint64_t anchored;
} audit_scope;

audit_scope audit_scope_of(const statistics *results);

/* Why the audit is incomplete, as a part of a sentence; or NULL. */
char *audit_scope_caveat(const audit_scope *scope);

void audit_scope_put(const audit_scope *scope);
json_t *audit_scope_json(const audit_scope *scope);

#endif
