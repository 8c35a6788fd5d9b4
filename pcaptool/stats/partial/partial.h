/* Partial results: the statistics as text, to be added to others. docs/many-machines.md has the
 * format. */
#ifndef STATS_PARTIAL_PARTIAL_H
#define STATS_PARTIAL_PARTIAL_H

#include "stats/statistics.h"

#define PARTIAL_MAGIC "uridoa partial "
#define PARTIAL_END "end "

/* Every later release must read every earlier format. */
enum { PARTIAL_FORMAT = 5 };

/* Equal statistics give equal bytes, in whatever order they were counted. */
void partial_put(const statistics *results);

/* Adds the partial results in a file, which may hold several. If anything in it is damaged or too
 * new, adds nothing of it. `digests` is the set of those added so far, to warn of repeats. */
bool partial_add_file(statistics *results, const char *path, GHashTable *digests, GError **error);

#endif
