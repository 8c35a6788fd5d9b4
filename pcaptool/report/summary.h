/* The statistics as one JSON document. The text and HTML reports are drawn from it too. */
#ifndef REPORT_SUMMARY_H
#define REPORT_SUMMARY_H

#include "output/json.h"
#include "stats/statistics.h"

/* Lists are cut to `top` entries, unless that is 0. The record table must be closed. */
json_t *summary_build(const statistics *results, size_t top);

/* The number of findings of a severity, one for each code and distinct record. */
uint64_t summary_count_findings(const json_t *summary, uridoa_severity severity);

/* How many entries of the list under `key` were beyond the top. */
uint64_t summary_count_left_out(const json_t *section, const char *key);

/* The totals of the findings, and of one kind's section. */
char *summary_say_findings(const json_t *summary);
char *summary_say_kind(const json_t *section);

/* What people call a kind's outcomes, and those of a name or server that failed ("2 NXDOMAIN"). */
extern const char *const outcome_labels[OUTCOME_COUNT];
char *summary_say_failures(const json_t *item);

/* "132 packets over 4.2 s, from 2026-09-21 14:13:20 UTC", and the DNS messages among them. */
char *summary_say_capture(const traffic_counts *traffic);
char *summary_say_messages(const traffic_counts *traffic);

void stats_put_text(const json_t *summary, const statistics *results, size_t top);
void stats_put_html(const json_t *summary, const statistics *results, size_t top);

#endif
