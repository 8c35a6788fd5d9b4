/* A frame as it was captured. */
#ifndef PACKET_FRAME_H
#define PACKET_FRAME_H

#include "base/stamp.h"

/* In place of a link type, for a message that was read from text: a byte with its transport, two
 * of marks from its reader, and the message. No file can state this number. */
#define LINK_TEXT UINT32_MAX

typedef struct {
    stamp stamp;
    uint32_t offset; /* in the bytes that it is passed with */
    uint32_t captured;
    uint32_t length;    /* on the wire */
    uint32_t link_type; /* a LINKTYPE_ number */
} frame;

#endif
