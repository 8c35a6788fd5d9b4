/* The teaching view of `uridoa decode`: every byte named and explained, then the findings. */
#ifndef REPORT_DECODE_H
#define REPORT_DECODE_H

#include <uridoa/uridoa.h>

/* What has been shown so far. Zero it to begin. */
typedef struct {
    uint64_t records;
    uint64_t usable;
    uint64_t unreadable; /* records and messages that have no finding to say so */
    uint64_t findings[URIDOA_SEVERITY_COUNT];
} decode_totals;

void decode_count(const uridoa_record *record, decode_totals *totals);

/* A field's value with its meaning, such as "2 (URI)". */
char *decode_say_value(const uridoa_field *field);

/* One record's RDATA. */
void decode_put_record(const uridoa_record *record, decode_totals *totals);

/* A whole message, of which `size` bytes are at hand. */
void decode_put_message(const uridoa_message *message, size_t size,
                        const uridoa_thresholds *thresholds, decode_totals *totals);

/* One line on all of it. `whole` is false if a part of the input could not be read. */
void decode_put_summary(const decode_totals *totals, bool whole);

void decode_put_dns_uri(const uridoa_dns_uri *uri, const char *text);

#endif
