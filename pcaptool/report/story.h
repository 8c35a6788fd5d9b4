/* Discoveries for people and for programs. */
#ifndef REPORT_STORY_H
#define REPORT_STORY_H

#include "capture/origins.h"
#include "output/json.h"
#include "stats/discoveries.h"

/* "192.0.2.10 looked for NAME, and reached nobody in 11.3 s" */
char *story_say_headline(const discovery_result *result, bool several_clients);

/* What stands under the headline: how many had the same result, and what is not known; or "". */
char *story_say_group(const story_group *group);

/* "12 discoveries: 1 failed, 10 reached a target, 1 unknown" */
char *story_say_totals(const uint64_t verdicts[VERDICT_COUNT], const char *noun);

/* Why some clients were not followed, or why their end is unknown; or NULL. */
char *story_say_limits(const discovery_counts *counts);

void story_put_text(const story_group *group, origins *inputs);

/* Without `inputs` it has no frames, which mean nothing once results are merged. */
json_t *story_json(const discovery_result *result, origins *inputs);

/* The `discovery` section of the statistics, with the `top` groups; 0 for all. */
json_t *story_section_json(const discovery_counts *counts, size_t top);

#endif
