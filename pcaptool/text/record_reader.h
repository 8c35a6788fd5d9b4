/* The records of a zone file or of what DNS tools print, line by line. A line that cannot be read
 * is reported, and the next is read. */
#ifndef TEXT_RECORD_READER_H
#define TEXT_RECORD_READER_H

#include "text/lines.h"
#include "text/text_item.h"

typedef struct {
    uint64_t records; /* of any type */
    uint64_t faults;
    uint64_t passed_over; /* lines that are no record */
    uint64_t first_passed_over;
    bool has_soa;
    bool has_whole_answers; /* as dig prints them */
    char *status;           /* the last response code other than NOERROR that a tool printed */
} record_summary;

typedef struct record_reader record_reader;

/* `path` is NULL for a text that is no file. It borrows all three. */
record_reader *record_reader_new(line_source *lines, const char *path, const text_options *options);
void record_reader_free(record_reader *reader);

/* False at the end. */
bool record_reader_next(record_reader *reader, text_item *item);

const record_summary *record_reader_summary(const record_reader *reader);

#endif
