/* The records of a zone file or of what DNS tools print, line by line. A line that cannot be read
 * is reported, and the next is read. */
#ifndef TEXT_LINES_RECORD_READER_H
#define TEXT_LINES_RECORD_READER_H

#include "text/files/lines.h"
#include "text/files/text_item.h"

typedef struct {
    uint64_t records; /* of any type */
    uint64_t faults;
    uint64_t passed_over; /* lines that are no record */
    uint64_t first_passed_over;
    uint64_t not_understood; /* those of them that mention our types */
    uint64_t first_not_understood;
    uint64_t without_owner; /* URI records */
    bool has_soa;
    bool has_origin;
    bool has_directives;
    bool lacks_addresses;   /* $GENERATE makes more of them than the limit */
    bool is_of_answers;     /* as tools print them, so SOA and NS records make no zone */
    bool has_whole_answers; /* as dig prints them */
    char *status;           /* the last that a tool printed of a lookup that failed */
} record_summary;

/* A record of any type. Only one that is wanted has its RDATA. */
typedef struct {
    text_item item;
    bool is_wanted;
    uint16_t covered; /* by an RRSIG record that is wanted */
    uint32_t serial;  /* of an SOA record */
    uint64_t run;     /* counts from 1 the runs of lines that have one owner */
} text_record;

typedef struct record_reader record_reader;

/* `path` is NULL for a text that is no file. It borrows all three. */
record_reader *record_reader_new(line_source *lines, const char *path, const text_options *options);
void record_reader_free(record_reader *reader);

/* False at the end. */
bool record_reader_next(record_reader *reader, text_record *record);

const record_summary *record_reader_summary(const record_reader *reader);

#endif
