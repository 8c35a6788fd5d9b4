/* BIND's trust-anchors, managed-keys and trusted-keys statements. */
#ifndef TEXT_LINES_BIND_ANCHORS_H
#define TEXT_LINES_BIND_ANCHORS_H

#include <glib.h>

/* Their keys as lines of a zone file; or NULL if the text has no such statement. */
char *bind_anchors_as_zone(const char *text);

#endif
