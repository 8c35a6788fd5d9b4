#include "stats/timeline.h"

#include <glib.h>

#define MINUTE (60 * SECOND)
#define HOUR (60 * MINUTE)

static uint64_t next_width(uint64_t width)
{
    static const uint64_t round_widths[] = {
        MILLISECOND,
        5 * MILLISECOND,
        10 * MILLISECOND,
        50 * MILLISECOND,
        100 * MILLISECOND,
        500 * MILLISECOND,
        SECOND,
        5 * SECOND,
        10 * SECOND,
        30 * SECOND,
        MINUTE,
        5 * MINUTE,
        10 * MINUTE,
        30 * MINUTE,
        HOUR,
        3 * HOUR,
        6 * HOUR,
        24 * HOUR,
    };
    for (size_t row = 0; row < G_N_ELEMENTS(round_widths); row++) {
        if (round_widths[row] > width) {
            return round_widths[row];
        }
    }
    return 2 * width;
}

static void add_to_step(timeline *line, uint64_t step, const timeline_step *counts)
{
    timeline_step *sum = &line->steps[step % TIMELINE_STEPS];
    for (record_kind each = 0; each < LOOKUP_KINDS; each++) {
        sum->lookups[each] += counts->lookups[each];
    }
    sum->failed += counts->failed;
}

static void widen(timeline *line)
{
    timeline narrow = *line;
    uint64_t width = next_width(narrow.width);
    uint64_t factor = width / narrow.width;
    *line =
        (timeline){.width = width, .first = narrow.first / factor, .last = narrow.last / factor};
    for (uint64_t step = narrow.first; step <= narrow.last; step++) {
        add_to_step(line, step / factor, timeline_at(&narrow, step));
    }
}

void timeline_add(timeline *line, uint64_t time, uint64_t width, const timeline_step *counts)
{
    if (line->width == 0) {
        line->width = next_width(0);
        line->first = line->last = time / line->width;
    }
    uint64_t step = time / line->width;
    while (line->width < width ||
           MAX(line->last, step) - MIN(line->first, step) >= TIMELINE_STEPS) {
        widen(line);
        step = time / line->width;
    }
    line->first = MIN(line->first, step);
    line->last = MAX(line->last, step);
    add_to_step(line, step, counts);
}
