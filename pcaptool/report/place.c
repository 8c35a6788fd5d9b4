#include "report/place.h"

void place_add_to_json(json_t *object, origins *inputs, uint64_t frame_number)
{
    origin place = origins_find(inputs, frame_number);
    json_object_set_new(object, "file", json_string(place.file));
    json_object_set_new(object, place.is_line ? "line" : "file_frame", json_count(place.number));
}
