/* Whether bytes look like a DNS message, where no port or framing says that they are one. */
#ifndef PACKET_DNS_HEURISTIC_H
#define PACKET_DNS_HEURISTIC_H

#include "cursor.h"

#include <uridoa/message.h>

typedef enum {
    UNLIKE_DNS,
    MAYBE_DNS,  /* sound so far, but not all there */
    PADDED_DNS, /* a message, and more bytes after it */
    LIKE_DNS,
} dns_guess;

/* True for a TCP segment that holds DNS over HTTP in the clear (RFC 8484). */
bool doh_heuristic(cursor segment);

/* Judges the first bytes of something `length` long. `message` is the walk through them, or has
 * `end` 0 if the header alone decided. */
dns_guess dns_heuristic(cursor bytes, size_t length, uridoa_message *message);

#endif
