/* Finds the records and messages in whatever people paste or save. It says on standard error what
 * it could not read, and what it passed over. */
#ifndef TEXT_TEXT_READER_H
#define TEXT_TEXT_READER_H

#include "text/lines/record_reader.h"

typedef struct text_reader text_reader;

/* Reads `input`, which was named `path`; or, without those, `text`. It borrows the options. */
text_reader *text_reader_new(source *input, const char *path, const char *text,
                             const text_options *options);
void text_reader_free(text_reader *reader);

/* False at the end. */
bool text_reader_next(text_reader *reader, text_item *item);

/* These are final only at the end. */
const record_summary *text_reader_summary(const text_reader *reader);
const uint64_t *text_reader_counts(const text_reader *reader); /* by counter */

/* False, with `error`, if a part could not be read, or if nothing in it was DNS. */
bool text_reader_succeeded(const text_reader *reader, GError **error);

/* True if the user has been shown what is wrong. */
bool text_reader_has_pointed(const text_reader *reader);

#endif
