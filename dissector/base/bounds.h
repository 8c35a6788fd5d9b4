/* Every bound on memory and waiting, in one place. docs/captures.md lists them for users. */
#ifndef BASE_BOUNDS_H
#define BASE_BOUNDS_H

#include "base/stamp.h"

#include <stddef.h>

#define MEBIBYTE ((size_t)1 << 20)

/* A fuzzer's inputs are small. With small sizes it is faster, and reaches what lies at their ends.
 */
#ifdef FOR_FUZZING
#define SMALL_IF_FUZZING(usual, small) (small)
#else
#define SMALL_IF_FUZZING(usual, small) (usual)
#endif

/* One pcap record or pcapng block. The largest snap length in use is 256 KiB, but blocks of
 * names or TLS secrets grow larger. */
#define LIMIT_BLOCK_BYTES (16 * MEBIBYTE)
/* What one unpacked dnstap entry may take beyond twice its size. */
#define LIMIT_ENTRY_EXTRA_BYTES (MEBIBYTE / 4)
/* A decompressor's window: twice that of xz -9, and the default of zstd --long. */
#define LIMIT_WINDOW_LOG 27
/* A text that is read whole: a partial result, or the input of `decode`. */
#define LIMIT_PARTIAL_BYTES (2048 * MEBIBYTE)
#define LIMIT_PASTE_BYTES MEBIBYTE
/* The bytes of all dumps in one text. A star stands for any number of equal lines. */
#define LIMIT_DUMP_BYTES (16 * MEBIBYTE)

/* One record of a zone file, with its comments: the largest RDATA, at four characters a byte. */
#define LIMIT_LINE_BYTES MEBIBYTE

/* What the threads of one xz decoder may hold together: two blocks of xz -6 each. */
#define LIMIT_XZ_THREAD_BYTES (192 * MEBIBYTE)

/* Datagrams and streams under reassembly. The waits are Linux's own for fragments, and more than
 * DNS servers leave a connection idle. */
#define LIMIT_FRAGMENT_BYTES (64 * MEBIBYTE)
#define LIMIT_FRAGMENT_WAIT (30 * SECOND)
#define LIMIT_STREAM_BYTES (128 * MEBIBYTE)
#define LIMIT_STREAM_WAIT (120 * SECOND)
/* A closed connection is kept to tell its retransmissions, which Linux sends five times in this. */
#define LIMIT_CLOSED_STREAM_WAIT (7 * SECOND)
/* What one direction holds behind a gap: a full default TCP window, for as long as several
 * retransmissions take. */
#define LIMIT_GAP_BYTES (6 * MEBIBYTE)
#define LIMIT_GAP_WAIT (10 * SECOND)
/* Reassembled messages that wait to be counted. One batch may release all that the streams hold. */
#define LIMIT_QUEUE_BYTES (4 * MEBIBYTE)
/* Resolvers give up well before this. */
#define LIMIT_QUERY_WAIT (30 * SECOND)
/* An exchange that has had all its responses is kept to tell their copies. */
#define LIMIT_LATE_PACKET_WAIT (SECOND / 5)
/* A client that finds no URI records asks for SRV records at once, and waits 5 s twice. */
#define LIMIT_SRV_WAIT (10 * SECOND)

/* A host forwards a packet within this, even when it is busy. */
#define LIMIT_TRANSLATION_WAIT (5 * MILLISECOND)

/* A discovery ends after this much silence. Linux waits 64 s after its last SYN, and a client may
 * then sit through a lookup's timeouts too. */
#define LIMIT_DISCOVERY_WAIT (150 * SECOND)
/* A client checks for the primary KDC, or tries it, as soon as a request has ended. */
#define LIMIT_NEXT_REQUEST_WAIT (2 * SECOND)
/* An answer is kept for its TTL, but no longer than this. */
#define LIMIT_ANSWER_WAIT (3600 * SECOND)
/* Logins that wait for a sign of life from a host that seemed dead. An outage makes many, which are
 * all alike. */
enum { LIMIT_HELD_LOGINS = 4096 };
/* A lookup that nothing has followed is a loss if it must go sooner than this. One client first
 * connected 20 s after its answer. */
#define LIMIT_IDLE_WAIT (30 * SECOND)
/* The addresses that answers gave, and the hosts that replied: some 100,000 of each. */
#define LIMIT_HISTORY_BYTES SMALL_IF_FUZZING(32 * MEBIBYTE, 2048)
/* The discoveries that are open together; and the groups of those that had the same result. */
#define LIMIT_DISCOVERY_BYTES SMALL_IF_FUZZING(224 * MEBIBYTE, 16384)
#define LIMIT_STORY_BYTES (64 * MEBIBYTE)
/* What the plugin keeps of those that have ended. */
#define LIMIT_PLUGIN_NOTE_BYTES (64 * MEBIBYTE)

/* The records of transfers that wait for their end; and signed sets, verdicts and keys, each. */
#define LIMIT_TRANSFER_BYTES (256 * MEBIBYTE)
#define LIMIT_SIGNATURE_BYTES (64 * MEBIBYTE)
#define LIMIT_ZONE_NAME_BYTES (LIMIT_SIGNATURE_BYTES / 4) /* the names whose zone is known */

/* The text of records that is kept for their next occurrence. */
#define LIMIT_RENDERED_BYTES (96 * MEBIBYTE)

/* What -w notes of the packets that it will write. */
#define LIMIT_EXPORT_BYTES (512 * MEBIBYTE)

enum {
    LIMIT_INTERFACES = 65536, /* in one pcapng section */
    LIMIT_TUNNEL_DEPTH = 8,   /* real networks nest two or three */
    LIMIT_DATAGRAMS = 65536,
    LIMIT_STREAMS = 262144,
    LIMIT_GAP_SEGMENTS = 16384,
    LIMIT_QUERIES = 262144,
    LIMIT_EXCHANGE_SERVERS = 16, /* asked with one port and id; resolv.conf may name three */
    LIMIT_TRANSFERS = 1024,      /* at once; BIND allows ten */
    LIMIT_SET_RECORDS = 4096,    /* to verify or resolve; as many as one message can hold */
    LIMIT_INCLUDE_DEPTH = 8,     /* real zones nest two or three */
    LIMIT_INCLUDES = 4096, /* in one input, since files may include each other many times over */
    LIMIT_ADDRESS_FRAMES = 10000, /* of nothing but DNS, after which addresses are not kept */
    /* In one discovery. Twenty replicas over two transports, each resolved and tried, fit. */
    LIMIT_TARGETS = 64,
    LIMIT_HOSTS = 2 * LIMIT_TARGETS, /* of URI records, and of SRV records in their place */
    LIMIT_STEPS = 192,
    LIMIT_TARGET_ADDRESSES = 128,
    LIMIT_REPLY_SEGMENTS = 64, /* of a KDC's reply; beyond them, acknowledgements tell */
    LIMIT_TAG_DISCOVERIES =
        128, /* of a client with one host, port or domain, that a packet is offered to */
    LIMIT_LOGIN_REQUESTS = 16, /* kinit makes eight at most */
    /* Against piles of signatures and colliding key tags (CVE-2023-50387). Validators allow as few.
     */
    LIMIT_SET_SIGNATURES = 8,
    LIMIT_ANSWER_ALIASES = 32, /* CNAME records in one response; resolvers stop sooner */
    LIMIT_TAG_KEYS = 4,
    LIMIT_ZONE_KEYS = 64,
    LIMIT_ZONE_SIGHTINGS = 1024, /* of different key sets of one zone, or of one after a pause */
    LIMIT_SETS_IN_FORCE = 8,     /* of those, at one moment */
    LIMIT_CHAIN_ZONES = 12,      /* real chains have three or four */
    LIMIT_FAILED_VERIFICATIONS = 20000, /* in one run; a large set counts as several */
    LIMIT_THREADS = 16, /* reading and counting are serial, so more would only wait */
};

/* Records of ours, by all $GENERATE lines of one input. */
#define LIMIT_GENERATED SMALL_IF_FUZZING(1 << 20, 32)
#define LIMIT_GENERATED_BYTES (128 * MEBIBYTE)

/* The tables of distinct things. Each holds a million entries or so of usual size. */
#define LIMIT_NAME_BYTES (192 * MEBIBYTE)
#define LIMIT_ADDRESS_BYTES (96 * MEBIBYTE)
#define LIMIT_RECORD_BYTES (256 * MEBIBYTE)
#define LIMIT_SET_BYTES (96 * MEBIBYTE)
#define LIMIT_FACET_BYTES (96 * MEBIBYTE)
/* The names or addresses that a full table has refused lately: some 40,000. */
#define LIMIT_CANDIDATE_BYTES (4 * MEBIBYTE)

#endif
