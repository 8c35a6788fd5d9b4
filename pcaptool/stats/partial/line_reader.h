/* The words of one line of a partial result. The first mistake sticks, and later reads give zeros.
 */
#ifndef STATS_PARTIAL_LINE_READER_H
#define STATS_PARTIAL_LINE_READER_H

#include "stats/statistics.h"

/* No count is larger than JSON carries, and no timeline's step is wider. */
#define COUNT_MAX ((uint64_t)INT64_MAX)

typedef struct {
    const char *at;
    const char *end;
    bool failed;
    unsigned format;
    statistics *results;
    GPtrArray *records;
} reader;

typedef struct {
    const char *text;
    size_t length;
} token;

bool token_is(token word, const char *text);
bool token_is_dotted(token word, const char *group, const char *key);

bool line_has_more(const reader *in);

/* True if the line was sound so far, and is to be counted rather than only checked. */
bool line_counts(const reader *in);

/* Moves past the next word if it is `text`. */
bool line_accept(reader *in, const char *text);

token line_token(reader *in);
uint64_t line_number(reader *in, uint64_t most);
void line_name(reader *in, uridoa_name *name);
address line_address(reader *in);
uridoa_finding line_finding(reader *in);

/* The index of the next word among `keys`. */
size_t line_choice(reader *in, const char *const *keys, size_t count);

/* Reads what line_put_text() wrote, and makes it safe to show. */
char *line_text(reader *in);

#endif
