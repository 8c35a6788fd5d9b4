/* The capture file formats that we parse ourselves: libpcap refuses a pcapng whose interfaces
 * differ, and its read loop alone takes longer than our whole analysis. */
#ifndef CAPTURE_FORMAT_H
#define CAPTURE_FORMAT_H

#include "capture/batch.h"
#include "cursor.h"

#include <glib.h>

/* Enough to tell the formats apart: a pcap file's header, and less than any pcapng file's. */
enum { FORMAT_HEAD_SIZE = 24 };

typedef struct {
    bool big_endian;
    uint64_t frames; /* so far, as Wireshark counts them */
    /* pcap */
    uint32_t link_type;
    uint32_t tick; /* nanoseconds */
    /* pcapng */
    GArray *interfaces;
    uint64_t last_time;
    /* A file may count the packets that were not captured in either way, or in both. */
    uint64_t drops; /* by its blocks of statistics */
    uint64_t drops_between_packets;
} format_state;

/* Each adds the frames of the whole records in `in`, which lies over the batch's bytes, and
 * stops before the first that is partial or, with `error` set, damaged. */
typedef void format_parser(format_state *state, cursor *in, batch *frames, GError **error);
format_parser format_parse_pcap;
format_parser format_parse_pcapng;

/* True for the header of a pcap file of version 2.4, which is all that format_parse_pcap() reads.
 */
bool format_is_pcap_standard(cursor head);
/* True for that of any pcap file, the old and the patched dialects too. */
bool format_is_pcap_dialect(cursor head);
bool format_is_pcapng(cursor head);

/* True for text in any encoding that we read, unless it is known to be something else. */
bool format_is_text(cursor head);

/* Says what a file is that is none of these, and what to do about it. */
char *format_describe_foreign(cursor head);

static inline uint16_t format_u16(const format_state *state, cursor *in)
{
    return state->big_endian ? cursor_u16(in) : cursor_u16_le(in);
}

static inline uint32_t format_u32(const format_state *state, cursor *in)
{
    return state->big_endian ? cursor_u32(in) : cursor_u32_le(in);
}

#endif
