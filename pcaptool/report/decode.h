/* The teaching view of `uridoa decode`: every byte named and explained, then the findings. */
#ifndef REPORT_DECODE_H
#define REPORT_DECODE_H

#include <uridoa/uridoa.h>

/* One record's RDATA. */
void decode_put_record(const uridoa_record *record);

/* A whole message of `size` bytes. True if it holds a usable record of ours. */
bool decode_put_message(const uridoa_message *message, size_t size,
                        const uridoa_thresholds *thresholds);

void decode_put_dns_uri(const uridoa_dns_uri *uri, const char *text);

#endif
