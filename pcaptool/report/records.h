/* The formats of `uridoa records`. */
#ifndef REPORT_RECORDS_H
#define REPORT_RECORDS_H

#include "stats/catalog.h"

/* One occurrence of a record, with `seen` and `member`; or one distinct record, with `entry`. */
typedef struct {
    uridoa_record record;
    const observation *seen;
    const uridoa_member *member;
    const catalog_record *entry;
} record_row;

typedef struct {
    void (*begin)(bool unique); /* may be NULL */
    void (*put)(const record_row *row);
    bool always_unique;
} records_format;

extern const records_format records_as_text;
extern const records_format records_as_ndjson;
extern const records_format records_as_csv;
extern const records_format records_as_zone;

/* Puts "owner TTL class type RDATA", and no line break. */
void put_zone_line(const uridoa_record *record);

/* Puts the codes after `lead`, each in the colour of its severity; nothing if there are none. */
void put_codes(const char *lead, uridoa_findings findings, const char *tail);

#endif
