/* What the packet stage hands on: the bytes of one DNS message. */
#ifndef PACKET_PAYLOAD_H
#define PACKET_PAYLOAD_H

#include "base/address.h"
#include "base/stamp.h"

typedef struct {
    const uint8_t *bytes; /* borrowed for the call */
    size_t captured;
    size_t length; /* on the wire */
    bool lost;     /* the rest was in missing TCP segments, not cut by the snap length */
} payload;

/* `when` is the frame that completed the message. */
typedef void payload_handler(const payload *message, const flow_tuple *tuple, stamp when,
                             void *context);

/* Where one direction of a stream sends its messages and counts its losses. */
typedef struct {
    payload_handler *handle;
    void *context;
    uint64_t *counts; /* indexed by counter */
    flow_tuple tuple;
} outlet;

#endif
