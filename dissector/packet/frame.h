/* A frame as it was captured. */
#ifndef PACKET_FRAME_H
#define PACKET_FRAME_H

#include "base/stamp.h"

typedef struct {
    stamp stamp;
    uint32_t offset; /* in the bytes that it is passed with */
    uint32_t captured;
    uint32_t length;    /* on the wire */
    uint32_t link_type; /* a LINKTYPE_ number */
} frame;

#endif
