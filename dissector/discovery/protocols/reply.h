/* How much of a Kerberos reply has reached the client over TCP, and what its start says. */
#ifndef DISCOVERY_PROTOCOLS_REPLY_H
#define DISCOVERY_PROTOCOLS_REPLY_H

#include "discovery/protocols/kerberos.h"
#include "packet/event.h"
#include "reassembly/segment_buffer.h"

/* Zero it, and set `first_sequence`. The other places count from there. */
typedef struct {
    segment_buffer parts; /* with the bytes of the head alone */
    uint32_t first_sequence;
    uint32_t sent;         /* as far as the server's sequence numbers show */
    uint32_t acknowledged; /* by the client, who may have got what the capture did not */
} reply_stream;

typedef enum {
    REPLY_NOT_BEGUN,
    REPLY_UNDER_WAY, /* all that was sent has arrived */
    REPLY_HAS_HOLE,
    REPLY_NOT_SHOWN, /* its start arrived, but is not in the capture */
    REPLY_READ,      /* it is whole, or its start is foreign */
} reply_progress;

void reply_stream_take(reply_stream *reply, const packet_event *pkt, bool outbound);

/* Fills `head` with the start of the reply, and sets `size` to how much of that is known. */
reply_progress reply_stream_read(const reply_stream *reply, bool of_kpasswd,
                                 uint8_t head[KERBEROS_HEAD_SIZE], size_t *size);

void reply_stream_clear(reply_stream *reply);

#endif
