/* Tells the encoding of a text from its first bytes. */
#ifndef CAPTURE_ENCODING_H
#define CAPTURE_ENCODING_H

#include "cursor.h"

#include <glib.h>

/* The name of UTF-16 or UTF-32 for g_iconv(), if a byte-order mark shows it, or the zeros around
 * characters that are ASCII. NULL for any other text. */
static inline const char *wide_encoding(cursor start)
{
    if (cursor_left(&start) < sizeof(uint32_t)) {
        return NULL;
    }
    const uint8_t *head = cursor_here(&start);
    bool ascii = g_ascii_isprint(head[0]) || g_ascii_isspace(head[0]);
    if ((head[0] == 0xff && head[1] == 0xfe) || (ascii && head[1] == 0)) {
        return head[2] == 0 && head[3] == 0 ? "UTF-32LE" : "UTF-16LE";
    }
    if (head[0] == 0 && head[1] == 0) {
        return "UTF-32BE";
    }
    return (head[0] == 0xfe && head[1] == 0xff) || head[0] == 0 ? "UTF-16BE" : NULL;
}

#endif
