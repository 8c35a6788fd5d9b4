/* Numbers, times and findings in words, for reports that people read. */
#ifndef BASE_WORDS_H
#define BASE_WORDS_H

#include "base/address.h"

#include <uridoa/finding.h>

/* Returned by value, so that several can stand in one call. */
typedef struct {
    char text[80];
} phrase;

phrase say_number(uint64_t number);                  /* 1,234 */
phrase say_count(uint64_t number, const char *noun); /* 1 query, 2 queries */
phrase say_percent(uint64_t part, uint64_t whole);
phrase say_duration(uint64_t microseconds);
phrase say_time(uint64_t time); /* to the second */
phrase say_address(const address *host);
phrase say_endpoint(const address *host, uint16_t port); /* 192.0.2.1:88, [2001:db8::1]:88 */
phrase say_class(uint16_t rr_class);
phrase say_type(uint16_t type);
phrase
say_severities(const uint64_t counts[URIDOA_SEVERITY_COUNT]); /* 1 error, 0 warnings and... */

/* The codes, joined by `separator`. */
char *say_codes(uridoa_finding_set findings, const char *separator);

/* The findings, worst first; within a severity, those of discoveries and then the rest. */
void findings_by_severity(uridoa_finding order[URIDOA_FINDING_COUNT]);

#endif
