/* The decoder's table of findings, for people and for programs. */
#ifndef REPORT_EXPLAIN_H
#define REPORT_EXPLAIN_H

#include <uridoa/record.h>

/* "severity code: message", for a particular record unless that is NULL. */
void explain_put_headline(uridoa_finding finding, const uridoa_record *record);

/* The remedy and the reference, indented. */
void explain_put_remedy(uridoa_finding finding);

/* One line for each finding. */
void explain_put_list(void);

void explain_put_json(uridoa_finding_set findings);

#endif
