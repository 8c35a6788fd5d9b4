/* Every bound on memory and waiting, in one place. docs/captures.md lists them for users. */
#ifndef BASE_BOUNDS_H
#define BASE_BOUNDS_H

#include "base/stamp.h"

#include <stddef.h>

#define MEBIBYTE ((size_t)1 << 20)

/* One pcap record or pcapng block. The largest snap length in use is 256 KiB, but blocks of
 * names or TLS secrets grow larger. */
#define LIMIT_BLOCK_BYTES (16 * MEBIBYTE)
/* A decompressor's window: twice that of xz -9, and the default of zstd --long. */
#define LIMIT_WINDOW_LOG 27
/* A text that is read whole: a partial result, or the input of `decode`. */
#define LIMIT_PARTIAL_BYTES (2048 * MEBIBYTE)
#define LIMIT_PASTE_BYTES MEBIBYTE

/* Datagrams and streams under reassembly. The waits are Linux's own for fragments, and more than
 * DNS servers leave a connection idle. */
#define LIMIT_FRAGMENT_BYTES (64 * MEBIBYTE)
#define LIMIT_FRAGMENT_WAIT (30 * SECOND)
#define LIMIT_STREAM_BYTES (128 * MEBIBYTE)
#define LIMIT_STREAM_WAIT (120 * SECOND)
/* What one direction holds behind a gap: a full default TCP window, for as long as several
 * retransmissions take. */
#define LIMIT_GAP_BYTES (6 * MEBIBYTE)
#define LIMIT_GAP_WAIT (10 * SECOND)
/* Resolvers give up well before this. */
#define LIMIT_QUERY_WAIT (30 * SECOND)

enum {
    LIMIT_INTERFACES = 65536, /* in one pcapng section */
    LIMIT_TUNNEL_DEPTH = 8,   /* real networks nest two or three */
    LIMIT_DATAGRAMS = 65536,
    LIMIT_STREAMS = 262144,
    LIMIT_GAP_SEGMENTS = 16384,
    LIMIT_QUERIES = 262144,
    LIMIT_THREADS = 16, /* reading and counting are serial, so more would only wait */
};

/* The tables of distinct things. Each holds a million entries or so of usual size. */
#define LIMIT_NAME_BYTES (192 * MEBIBYTE)
#define LIMIT_ADDRESS_BYTES (96 * MEBIBYTE)
#define LIMIT_RECORD_BYTES (256 * MEBIBYTE)
#define LIMIT_SET_BYTES (96 * MEBIBYTE)
#define LIMIT_FACET_BYTES (96 * MEBIBYTE)

#endif
