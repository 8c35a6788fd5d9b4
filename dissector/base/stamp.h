/* When something was captured. Times are nanoseconds since 1970, UTC. */
#ifndef BASE_STAMP_H
#define BASE_STAMP_H

#include <stdint.h>

#define MICROSECOND UINT64_C(1000)
#define MILLISECOND UINT64_C(1000000)
#define SECOND UINT64_C(1000000000)

typedef struct {
    uint64_t frame; /* counted from 1 through all inputs */
    uint64_t time;
} stamp;

enum { TIME_TEXT_SIZE = sizeof "2026-09-21T14:13:20.001000000Z" };

/* Writes the form above, and returns `text`. */
const char *time_format(uint64_t time, char text[TIME_TEXT_SIZE]);

/* Capture time may run backwards, so ages are distances. */
static inline uint64_t time_distance(uint64_t first, uint64_t second)
{
    return first > second ? first - second : second - first;
}

static inline uint64_t time_since(uint64_t then, uint64_t now)
{
    return now > then ? now - then : 0;
}

#endif
