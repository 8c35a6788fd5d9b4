/* Turns the lines of a scene into the packets of its client and servers. */
#ifndef UNIT_STAGE_H
#define UNIT_STAGE_H

#include <glib.h>
#include <stdbool.h>

typedef struct stage stage;

/* It appends to `packets`, an array of scene_packet. Release it with g_free(). */
stage *stage_new(GArray *packets);

/* `words` ends with NULL. */
void stage_take_line(stage *now, char **words);

/* True if a line has said that a packet is lost, or stands too early. */
bool stage_is_flawed(const stage *now);

#endif
