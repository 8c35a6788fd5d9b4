/* The rows of uridoa lookups, in each format. */
#ifndef REPORT_LOOKUP_ROWS_H
#define REPORT_LOOKUP_ROWS_H

#include "stats/lookup_list.h"

/* Each fits `take_row` of a lookup_list whose context is the origins of the inputs. */
void lookup_row_put_text(const lookup_row *row, void *inputs);
void lookup_row_put_ndjson(const lookup_row *row, void *inputs);
void lookup_row_put_csv(const lookup_row *row, void *inputs);

void lookup_rows_put_csv_header(void);

#endif
