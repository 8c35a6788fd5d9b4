/* Where something was seen: its file, and its own frame or line there. */
#ifndef REPORT_PLACE_H
#define REPORT_PLACE_H

#include "capture/origins.h"
#include "output/json.h"

/* Adds `file`, and `file_frame` or `line`. */
void place_add_to_json(json_t *object, origins *inputs, uint64_t frame_number);

#endif
