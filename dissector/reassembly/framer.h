/* Cuts the ordered bytes of a TCP stream into messages by their length prefixes (RFC 1035,
 * section 4.2.2). Where it does not know where a message begins, it hunts for one. */
#ifndef REASSEMBLY_FRAMER_H
#define REASSEMBLY_FRAMER_H

#include "packet/payload.h"

/* Zero it to begin hunting; set `in_step` if a message begins with the first byte. */
typedef struct {
    uint8_t *bytes; /* a partial message, or all that is being hunted through */
    uint32_t size;
    uint32_t capacity;
    uint32_t to_pass;    /* what is still to come of a message that was handed on broken */
    uint32_t hunted;     /* no message begins before this offset */
    uint32_t retry_size; /* at which the next hunt is worth its time */
    int32_t credit;      /* bytes that hunting may still walk in vain */
    stamp latest;        /* of the bytes so far */
    bool in_step;
} framer;

/* Takes the next bytes. In step, hands on each message that they complete. */
void framer_feed(framer *frames, const uint8_t *bytes, size_t size, const outlet *out);

/* Looks for the start of a message among the bytes held. `last_chance` means that no more will
 * join them. False if there is none yet. */
bool framer_hunt(framer *frames, bool last_chance, size_t *start);

/* Drops the bytes before `start`, and goes on in step from there. */
void framer_resume(framer *frames, size_t start, const outlet *out);

/* While hunting, drops what has been ruled out once that is much. Returns how many bytes. */
size_t framer_trim(framer *frames);

/* Passes over `size` bytes that were not captured, handing on what there is of the message that
 * they break. SIZE_MAX ends the stream. */
void framer_skip(framer *frames, size_t size, bool lost, const outlet *out);

/* Forgets everything, and begins to hunt. */
void framer_reset(framer *frames);

#endif
