/* The formats of `uridoa records`. */
#ifndef REPORT_RECORDS_H
#define REPORT_RECORDS_H

#include "capture/origins.h"
#include "report/rendered.h"

/* One occurrence of a record, with `observed` and `member`; or one distinct record, with `entry`.
 */
typedef struct {
    const uridoa_rr *rr;
    const uridoa_name *owner;
    const observation *observed;
    const uridoa_member *member;
    const distinct_record *entry;
    origin place;
    bool several_inputs;
    bool deleted;
} record_row;

/* A row has four parts. The packet's is the same for each record of a message, and a distinct
 * record has none. The body is the same for each occurrence, and its member is NULL for a distinct
 * record. Any part may be NULL. */
typedef struct {
    void (*begin)(bool unique);
    void (*put_packet)(const record_row *row);
    void (*put_head)(const record_row *row);
    record_renderer *put_body;
    void (*put_tail)(const record_row *row);
    void (*put_whole)(const record_row *row,
                      const uridoa_record *record); /* always distinct, in place of those */
    bool with_choice;
} records_format;

extern const records_format records_as_text;
extern const records_format records_as_ndjson;
extern const records_format records_as_csv;
extern const records_format records_as_zone;

#endif
