/* Bytes that are written as text. One text may hold several runs, such as a packet each. */
#ifndef TEXT_BYTES_BYTE_RUNS_H
#define TEXT_BYTES_BYTE_RUNS_H

#include <glib.h>
#include <uridoa/text.h>

/* Words of two bytes, without the offsets that would tell who printed them, may be swapped. One
 * space before each is how od -An -x prints them. */
typedef enum { WORDS_IN_ORDER, WORDS_PERHAPS_SWAPPED, WORDS_LIKELY_SWAPPED } word_order;

typedef struct {
    GByteArray *bytes;
    size_t offset; /* in the text */
    word_order order;
} byte_run;

/* An array of byte_run, which releases their bytes. */
GArray *byte_runs_new(void);

/* Each adds the runs of its form. It adds none if the text has none; then `error` is set if the
 * text is evidently meant to. */

/* The dumps of Wireshark, tcpdump, xxd, od and hexdump. Other lines are passed over. */
void byte_runs_read_dumps(GArray *runs, const char *text, uridoa_error *error);

/* C arrays, escaped strings, DoH URLs, plain hex or base64. `is_whole` tells whether a line or a
 * paragraph stands on its own. */
void byte_runs_read(GArray *runs, const char *text, bool (*is_whole)(const GByteArray *bytes),
                    uridoa_error *error);

#endif
