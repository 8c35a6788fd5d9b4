/* The distribution of a 32-bit quantity, to three significant digits. Histograms add up exactly. */
#ifndef STATS_HISTOGRAM_H
#define STATS_HISTOGRAM_H

#include "base/bounds.h"

#include <stdint.h>

/* One for each value under 1000, then 900 for each power of ten. */
enum {
    HISTOGRAM_EXACT = SMALL_IF_FUZZING(1000, 10),
    HISTOGRAM_PER_DECADE = HISTOGRAM_EXACT / 10 * 9,
    HISTOGRAM_BUCKETS = HISTOGRAM_EXACT + SMALL_IF_FUZZING(7, 9) * HISTOGRAM_PER_DECADE
};

/* A bucket stands for the largest value that it got, so a percentile is always a value that
 * occurred, and a TTL of 604800 is not shown as 604000. Zero it to begin. */
typedef struct {
    uint64_t total;
    uint32_t smallest;
    struct {
        uint64_t count;
        uint32_t largest;
    } buckets[HISTOGRAM_BUCKETS];
} histogram;

/* `count` must not be 0. */
void histogram_add(histogram *values, uint32_t value, uint64_t count);

void histogram_add_all(histogram *values, const histogram *more);

/* By nearest rank; 100 gives the largest value. The histogram must not be empty. */
uint32_t histogram_percentile(const histogram *values, unsigned percent);

#endif
