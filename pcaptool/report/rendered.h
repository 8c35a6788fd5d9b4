/* Decoding and formatting a record costs twenty times as much as copying the result. So the text of
 * each distinct record is kept for its next occurrence, as far as there is room. */
#ifndef REPORT_RENDERED_H
#define REPORT_RENDERED_H

#include "stats/record_table.h"

typedef struct {
    table texts;
    GPtrArray *at_hand; /* for each member of the last message found */
    bool with_choice;   /* the text shows a record's rank and probability */
} rendered;

void rendered_init(rendered *cache, bool with_choice);
void rendered_clear(rendered *cache);

typedef void record_renderer(const uridoa_record *record, const uridoa_member *member);

/* Looks up the members of a message. */
void rendered_find(rendered *cache, const observation *observed);

/* Puts what `render` puts for one of them. That may depend on whether it is deleted, but not on
 * its TTL. */
void rendered_put(rendered *cache, const observation *observed, const uridoa_member *member,
                  record_renderer *render);

/* Fetches what the message will need. */
void rendered_prefetch(rendered *cache, const observation *observed);

#endif
