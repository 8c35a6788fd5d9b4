/* Steps through a compressed name. Inline, because it is the innermost loop of every walk. */
#ifndef URIDOA_NAME_WALK_H
#define URIDOA_NAME_WALK_H

#include "cursor.h"
#include "uridoa/message.h"

#include <string.h>

enum {
    NAME_POINTER_TAG = 0xc0,
    NAME_POINTER_MASK = 0x3fff,
    /* A name has at most 127 labels, and no encoder needs more than one pointer for each. The
     * bound keeps a message's cost linear in its size. */
    NAME_POINTERS_MAX = 127,
};

/* `wire` is a whole name without pointers, and may be the name's own. */
void name_copy_lower(uridoa_name *name, const uint8_t *wire, uint8_t length);

/* Moves `in` past plain labels and the byte after them, and returns that: 0 for the root, or the
 * first of a pointer. */
static inline uint8_t name_skip_labels(cursor *in)
{
    size_t at = in->at;
    while (at < in->end && in->bytes[at] - 1U < URIDOA_LABEL_MAX) {
        at += in->bytes[at] + 1U;
    }
    cursor_skip(in, at - in->at);
    return cursor_u8(in);
}

/* Moves `in` past a name, and expands it into `name` unless that is NULL. Returns what is wrong
 * with it, or NULL. A name that runs past the end is no fault here: it fails the cursor. */
static inline const char *name_walk(cursor *in, uridoa_name *name)
{
    cursor labels = *in;
    size_t length = 0;
    unsigned pointers = 0;
    for (;;) {
        size_t run = labels.at;
        uint8_t label = name_skip_labels(&labels);
        size_t run_length = labels.at - run - (label != 0);
        size_t target = label == 0 ? 0 : (label << 8 | cursor_u8(&labels)) & NAME_POINTER_MASK;
        if (pointers == 0) {
            *in = labels;
        }
        if (label != 0 && label < NAME_POINTER_TAG) {
            in->failed = false;
            return "a label is longer than 63 bytes";
        }
        if (labels.failed) {
            return pointers == 0 ? NULL : "a compression pointer leads to no whole name";
        }
        if (length + run_length > URIDOA_NAME_MAX) {
            return "a name is longer than 255 bytes";
        }
        if (name != NULL) {
            memcpy(name->wire + length, labels.bytes + run, run_length);
            name->length = (uint8_t)(length + run_length);
        }
        if (label == 0) {
            return NULL;
        }
        if (target >= run || target < URIDOA_HEADER_SIZE) {
            return "a compression pointer does not point back to an earlier name";
        }
        if (++pointers > NAME_POINTERS_MAX) {
            return "a name has more than 127 compression pointers";
        }
        length += run_length;
        labels.at = target;
        labels.end = in->at; /* a name that came earlier cannot reach beyond this one */
    }
}

#endif
