/* A BPF expression, compiled by libpcap for each link type that turns up. */
#ifndef CAPTURE_CAPTURE_FILTER_H
#define CAPTURE_CAPTURE_FILTER_H

#include "capture/batch.h"

#include <glib.h>
#include <stdbool.h>

typedef struct capture_filter capture_filter;

/* NULL if the expression is wrong for every kind of link. Host names are taken from the hosts
 * file alone, here and in any later use of libpcap, so that no query is ever sent. */
capture_filter *capture_filter_new(const char *expression, GError **error);
void capture_filter_free(capture_filter *test);

const char *capture_filter_expression(const capture_filter *test);

/* False for an expression so long that libpcap would take seconds over that. */
bool capture_filter_is_worth_optimising(const char *expression);

/* Sets `error` for the first frame of a link type that the expression does not fit. No frame of
 * such a type passes. */
bool capture_filter_passes(capture_filter *test, const frame *captured, const uint8_t *bytes,
                           GError **error);

#endif
