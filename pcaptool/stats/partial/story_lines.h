/* The lines of a partial result that keep its discoveries. */
#ifndef STATS_PARTIAL_STORY_LINES_H
#define STATS_PARTIAL_STORY_LINES_H

#include "stats/partial/line_reader.h"
#include "stats/partial/line_writer.h"

void story_lines_write(writer *out, const discovery_counts *counts);

/* Each reads what follows the line's tag: "discoveries", "stopped" and "story". */
void story_lines_read_verdict(reader *in);
void story_lines_read_stopped(reader *in);
void story_lines_read_story(reader *in);
void story_lines_read_login(reader *in);

#endif
