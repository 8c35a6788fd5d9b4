/* Writes the lines of a partial result to standard output, word by word. */
#ifndef STATS_PARTIAL_LINE_WRITER_H
#define STATS_PARTIAL_LINE_WRITER_H

#include "stats/statistics.h"

/* The line under construction, and the digest of those before it. */
typedef struct {
    GString *line;
    GChecksum *digest;
} writer;

void line_put_word(writer *out, const char *text);
void line_put_number(writer *out, uint64_t value);
void line_put_name(writer *out, const uridoa_name *domain);
void line_put_address(writer *out, const address *party);

/* "group.key", or the key alone. */
void line_put_dotted(writer *out, const char *group, const char *key);

/* Any text as one word: base64, or - if it is empty. */
void line_put_text(writer *out, const char *text);

void line_end(writer *out);

/* Ends the line with a count, or drops the line if that is 0. */
void line_end_with_count(writer *out, uint64_t count);

#endif
