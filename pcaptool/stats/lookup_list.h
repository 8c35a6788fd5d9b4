/* One row for each lookup, for a command that lists them. */
#ifndef STATS_LOOKUP_LIST_H
#define STATS_LOOKUP_LIST_H

#include "stats/statistics.h"

typedef struct lookup_row {
    stamp asked; /* the first query, or the response if the capture lacks the query */
    address client;
    address server; /* the one that answered, or else the first that was asked */
    char *name;
    record_kind kind;
    transport transport;
    outcome result;
    uint64_t answer_time; /* 0 without a response */
    bool has_query_time;  /* so that the latency is known */
    uint16_t rcode;
    unsigned repeats;
    unsigned records;     /* of the type asked for, in the answer section */
    char *extended_error; /* or NULL */

    struct lookup_row *next_peer; /* another mDNS client that waits for the same answer */
    GList link;                   /* in the list's queue; its data is NULL outside of that */
    bool has_ended;
} lookup_row;

typedef struct {
    void (*take_row)(const lookup_row *row, void *context);
    void *context;
    bool keeps_order; /* of the queries; otherwise a row is passed on as soon as its lookup ends */
    GQueue held;      /* begins as zeros */
} lookup_list;

/* The list owns the row until lookup_list_end(). */
lookup_row *lookup_list_begin(lookup_list *list, const observation *message, const question *asked);

/* These two apply to `first` and all its peers. An mDNS response may answer several questions, so
 * `owner` selects its records; NULL counts all. */
void lookup_rows_take_response(lookup_row *first, const observation *response,
                               const uridoa_name *owner);
void lookup_list_end(lookup_list *list, lookup_row *first, outcome result);

static inline bool lookup_row_has_latency(const lookup_row *row)
{
    return row->has_query_time && row->answer_time != 0 && row->answer_time >= row->asked.time;
}

#endif
