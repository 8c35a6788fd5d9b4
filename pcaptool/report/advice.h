/* What to tell the user about traffic that was missed, and how to get at it. */
#ifndef REPORT_ADVICE_H
#define REPORT_ADVICE_H

#include "output/json.h"
#include "pipeline/traffic_counts.h"

#include <glib.h>

/* Sentences; the caller releases them. */
GStrv advice_for(const traffic_counts *traffic);

/* Why the result is incomplete, as a clause that can follow "but"; or NULL. */
char *advice_caveat(const traffic_counts *traffic);

/* Those of advice_for(), as an array. */
json_t *advice_json(const traffic_counts *traffic);

/* Says on standard error what a limit dropped. */
void advise_of_drops(const traffic_counts *traffic);

/* For a capture without Kerberos requests. If it has lookups of addresses, says on standard error
 * that a login may have failed at one of them. */
void advise_of_unresolved_kdc(const traffic_counts *traffic);

/* Says on standard error what was missed; and, if `missing` is not NULL, that the capture had no
 * such thing, and what it had. */
void advise(const traffic_counts *traffic, const char *missing);

#endif
