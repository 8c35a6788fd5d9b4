/* A record for people, as several reports show it. */
#ifndef REPORT_RECORD_WORDS_H
#define REPORT_RECORD_WORDS_H

#include <uridoa/uridoa.h>

/* "owner TTL class type RDATA". */
char *say_zone_line(const uridoa_record *record);

/* Base64 tells a reader nothing. This is what it holds, if that is a URI, a handle or short text;
 * else NULL. */
char *say_doa_reading(const uridoa_record *record);

/* Inline data beyond this many bytes is not shown as text. */
enum { DATA_SHOWN_MOST = 96 };

/* Puts the codes after `lead`, each in the colour of its severity; nothing if there are none. */
void put_codes(const char *lead, uridoa_finding_set findings, const char *tail);

#endif
