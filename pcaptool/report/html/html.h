/* The parts of the HTML report. Captured text reaches the page only through put_escaped(), or as
 * JSON that the script shows as text. */
#ifndef REPORT_HTML_HTML_H
#define REPORT_HTML_HTML_H

#include "base/words.h"
#include "output/output.h"
#include "report/summary.h"

/* page.css and page.js, which the build turns into strings. */
extern const char html_page_css[];
extern const char html_page_js[];

/* Like put_format(), but escapes every argument for HTML. */
void put_escaped(const char *format, ...) G_GNUC_PRINTF(1, 2);

/* findings.c */
void html_put_findings(const json_t *summary, const record_table *known);

/* charts.c */
void html_put_timeline(const timeline *line);
void html_put_outcomes(const json_t *section);
void html_put_latency(const json_t *section);
void html_put_bars(const char *title, const json_t *section, const char *key);

/* waterfall.c: the discoveries, step by step */
void html_put_discoveries(const discovery_counts *counts, size_t top);

/* links.c: which names point to which hosts */
void html_put_links(const record_table *known);

/* listing.c: the table of records, with its data */
void html_put_listing(const record_table *known);

#endif
