#include "base/stamp.h"

#include <string.h>
#include <time.h>

static void write_digits(char *end, uint64_t number)
{
    for (; number > 0; number /= 10) {
        *--end = (char)('0' + number % 10);
    }
}

const char *time_format(uint64_t time, char text[TIME_TEXT_SIZE])
{
    time_t seconds = (time_t)(time / SECOND);
    struct tm parts;
    gmtime_r(&seconds, &parts);
    memcpy(text, "0000-00-00T00:00:00.000000000Z", TIME_TEXT_SIZE);
    write_digits(text + strlen("0000"), (uint64_t)parts.tm_year + 1900);
    write_digits(text + strlen("0000-00"), (uint64_t)parts.tm_mon + 1);
    write_digits(text + strlen("0000-00-00"), (uint64_t)parts.tm_mday);
    write_digits(text + strlen("0000-00-00T00"), (uint64_t)parts.tm_hour);
    write_digits(text + strlen("0000-00-00T00:00"), (uint64_t)parts.tm_min);
    write_digits(text + strlen("0000-00-00T00:00:00"), (uint64_t)parts.tm_sec);
    write_digits(text + strlen("0000-00-00T00:00:00.000000000"), time % SECOND);
    return text;
}
