/* A BPF expression, compiled by libpcap for each link type that turns up. */
#ifndef PACKET_FILTER_H
#define PACKET_FILTER_H

#include "capture/batch.h"

#include <glib.h>
#include <stdbool.h>

typedef struct filter filter;

/* NULL if the expression is wrong for every kind of link. Host names are taken from the hosts
 * file alone, here and in any later use of libpcap, so that no query is ever sent. */
filter *filter_new(const char *expression, GError **error);
void filter_free(filter *test);

const char *filter_expression(const filter *test);

/* Sets `error` for the first frame of a link type that the expression does not fit. No frame of
 * such a type passes. */
bool filter_passes(filter *test, const frame *captured, const uint8_t *bytes, GError **error);

#endif
