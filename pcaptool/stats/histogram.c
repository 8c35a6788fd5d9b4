#include "stats/histogram.h"

#include <glib.h>

static size_t bucket_of(uint32_t value)
{
    size_t decades = 0;
    for (; value >= HISTOGRAM_EXACT; value /= 10) {
        decades++;
    }
    return HISTOGRAM_PER_DECADE * decades + value;
}

void histogram_add(histogram *values, uint32_t value, uint64_t count)
{
    size_t bucket = bucket_of(value);
    values->smallest = values->total == 0 ? value : MIN(values->smallest, value);
    values->total += count;
    values->buckets[bucket].count += count;
    values->buckets[bucket].largest = MAX(values->buckets[bucket].largest, value);
}

void histogram_add_all(histogram *values, const histogram *more)
{
    for (size_t bucket = 0; more->total > 0 && bucket < HISTOGRAM_BUCKETS; bucket++) {
        if (more->buckets[bucket].count > 0) {
            histogram_add(values, more->buckets[bucket].largest, more->buckets[bucket].count);
            values->smallest = MIN(values->smallest, more->smallest);
        }
    }
}

uint32_t histogram_percentile(const histogram *values, unsigned percent)
{
    uint64_t rank = values->total / 100 * percent + (values->total % 100 * percent + 99) / 100;
    size_t bucket = 0;
    for (uint64_t below = 0; bucket + 1 < HISTOGRAM_BUCKETS; bucket++) {
        below += values->buckets[bucket].count;
        if (below >= rank) {
            break;
        }
    }
    return values->buckets[bucket].largest;
}
