/* The header of the PROXY protocol, version 2, which a balancer such as dnsdist puts before a
 * datagram or at the start of a stream. The packet's own addresses are kept, since the response
 * goes back to those. */
#ifndef PACKET_PROXY_HEADER_H
#define PACKET_PROXY_HEADER_H

#include "cursor.h"

#include <string.h>

enum { PROXY_FIXED_SIZE = 16 };

/* The size of the header that begins here, as far as the bytes at hand tell; 0 if none does. */
static inline size_t proxy_header_size(cursor in)
{
    static const char signature[] = "\r\n\r\n\0\r\nQUIT\n";
    size_t compared = cursor_left(&in) < sizeof signature ? cursor_left(&in) : sizeof signature - 1;
    if (compared < 2 || cursor_peek(&in) != '\r' ||
        memcmp(cursor_here(&in), signature, compared) != 0) {
        return 0;
    }
    cursor_skip(&in, PROXY_FIXED_SIZE - 2);
    return PROXY_FIXED_SIZE + (size_t)cursor_u16(&in);
}

#endif
