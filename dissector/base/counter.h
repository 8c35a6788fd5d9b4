/* What became of the packets: everything that is counted about a capture as a whole. */
#ifndef BASE_COUNTER_H
#define BASE_COUNTER_H

#include <stdint.h>

typedef enum {
    COUNT_PACKETS,
    COUNT_FAILED_INPUTS,

    DNS_QUERIES,
    DNS_RESPONSES,
    DNS_MALFORMED,
    DNS_CUT_SHORT,
    DNS_INCOMPLETE,

    COUNT_OVERLAPPING_INPUTS,
    COUNT_UNORDERED_INPUTS,
    COUNT_TEXT_INPUTS,
    COUNT_REQUESTS_WITHOUT_LOOKUP,
    SKIPPED_OUT_OF_TIME,
    SKIPPED_FILTERED,
    SKIPPED_NOT_MATCHED,
    SKIPPED_UNKNOWN_LINK,
    SKIPPED_ENCRYPTED_LINK,
    SKIPPED_NOT_IP,
    SKIPPED_ICMP,
    SKIPPED_OTHER_PROTOCOL,
    SKIPPED_OTHER_PORT,
    SKIPPED_ENCRYPTED,
    SKIPPED_CUT_HEADER,
    SKIPPED_BROKEN_HEADER,
    SKIPPED_FRAGMENT,
    SKIPPED_TCP_NO_DATA,
    SKIPPED_TCP_REPEAT,

    LOST_TCP_GAPS,
    LOST_TCP_BYTES,
    LOST_TCP_UNFRAMED,
    LOST_IN_KERNEL,
    LOST_AT_INTERFACE,

    DROPPED_TUNNELS,
    DROPPED_DATAGRAMS,
    DROPPED_STREAMS,
    DROPPED_GAPS,
    DROPPED_QUERIES,
    DROPPED_NAMES,
    DROPPED_ADDRESSES,
    DROPPED_RECORDS,
    DROPPED_SETS,
    DROPPED_FACETS,
    DROPPED_TRANSFERS,
    DROPPED_SIGNATURES,
    DROPPED_DISCOVERIES,
    DROPPED_STORIES,

    COUNTER_COUNT,
} counter;

typedef struct {
    const char *group; /* the JSON object that holds it; "" for the top one */
    const char *key;
    const char *label; /* reads on from a number */
} counter_info;

extern const counter_info counter_infos[COUNTER_COUNT];

#endif
