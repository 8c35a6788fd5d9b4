/* The pcapng file format (draft-ietf-opsawg-pcapng). */
#include "base/bounds.h"
#include "capture/format.h"
#include "system/complain.h"

enum {
    BLOCK_SECTION = 0x0a0d0d0a,
    BLOCK_INTERFACE = 1,
    BLOCK_OBSOLETE_PACKET = 2,
    BLOCK_SIMPLE_PACKET = 3,
    BLOCK_STATISTICS = 5,
    BLOCK_ENHANCED_PACKET = 6,
    BLOCK_JOURNAL = 9,
    BLOCK_SYSDIG_EVENT = 0x204,
    BLOCK_SYSDIG_EVENT_2 = 0x216,
    BLOCK_SYSDIG_LARGE_EVENT = 0x221,
    BLOCK_CUSTOM = 0xbad,
    BLOCK_CUSTOM_NO_COPY = 0x40000bad,
    BLOCK_FRAMING_SIZE = 12, /* the type, and the length before and after */
    BYTE_ORDER_MAGIC = 0x1a2b3c4d,
    OPTION_END = 0,
    OPTION_DROPS_BEFORE_PACKET = 4,
    OPTION_INTERFACE_DROPS = 5, /* where dumpcap puts the kernel's count */
    OPTION_SYSTEM_DROPS = 7,
    OPTION_RESOLUTION = 9,
    OPTION_OFFSET = 14,
    RESOLUTION_IS_BINARY = 0x80,
};

typedef struct {
    uint32_t link_type;
    uint32_t snap_length;
    uint64_t ticks_per_second;
    uint64_t tick;  /* in nanoseconds; 0 unless that is a whole number */
    int64_t offset; /* seconds */
    uint64_t drops; /* in its last block of statistics */
} interface;

bool format_is_pcapng(cursor head)
{
    return cursor_u32(&head) == BLOCK_SECTION;
}

static bool read_section(format_state *state, cursor body, GError **error)
{
    cursor_skip(&body, sizeof(uint32_t));
    uint16_t major = format_u16(state, &body);
    if (state->interfaces == NULL) {
        state->interfaces = g_array_new(FALSE, FALSE, sizeof(interface));
    }
    g_array_set_size(state->interfaces, 0);
    return major == 1 || fail(error, "pcapng version %u is not known; only 1 is", major);
}

/* Resolutions finer than a 64-bit count can hold are taken as the finest that it can. */
static uint64_t ticks_per_second(uint8_t resolution)
{
    uint64_t base = (resolution & RESOLUTION_IS_BINARY) != 0 ? 2 : 10;
    uint64_t ticks = 1;
    for (int power = resolution & ~RESOLUTION_IS_BINARY; power > 0 && ticks <= UINT64_MAX / base;
         power--) {
        ticks *= base;
    }
    return ticks;
}

static uint64_t read_u64(const format_state *state, cursor *in, bool high_first)
{
    uint64_t first = format_u32(state, in);
    uint64_t second = format_u32(state, in);
    return high_first ? first << 32 | second : second << 32 | first;
}

static uint16_t next_option(const format_state *state, cursor *body, cursor *value)
{
    uint16_t code = format_u16(state, body);
    size_t length = format_u16(state, body);
    *value = cursor_split(body, length);
    cursor_skip(body, -length % sizeof(uint32_t));
    return code;
}

/* Each block counts from the start of the capture. */
static void read_statistics(format_state *state, cursor body)
{
    uint32_t index = format_u32(state, &body);
    cursor_skip(&body, sizeof(uint64_t)); /* its time */
    uint64_t drops = 0;
    cursor value;
    for (uint16_t code; (code = next_option(state, &body, &value)) != OPTION_END;) {
        if (code == OPTION_INTERFACE_DROPS || code == OPTION_SYSTEM_DROPS) {
            uint64_t count = read_u64(state, &value, state->big_endian);
            drops += count <= UINT32_MAX ? count : 0; /* some write all ones for "unknown" */
        }
    }
    if (index < state->interfaces->len) {
        interface *link = &g_array_index(state->interfaces, interface, index);
        state->drops += drops - MIN(drops, link->drops);
        link->drops = MAX(link->drops, drops);
    }
}

static bool read_interface(format_state *state, cursor body, GError **error)
{
    interface added = {.link_type = format_u16(state, &body),
                       .ticks_per_second = SECOND / MICROSECOND};
    cursor_skip(&body, sizeof(uint16_t));
    added.snap_length = format_u32(state, &body);
    if (body.failed) {
        return fail(error, "damaged: an interface's block is too short");
    }
    cursor value;
    for (uint16_t code; (code = next_option(state, &body, &value)) != OPTION_END;) {
        if (code == OPTION_RESOLUTION && cursor_left(&value) == 1) {
            added.ticks_per_second = ticks_per_second(cursor_u8(&value));
        } else if (code == OPTION_OFFSET && cursor_left(&value) == sizeof(uint64_t)) {
            added.offset = (int64_t)read_u64(state, &value, state->big_endian);
        }
    }
    added.tick = SECOND % added.ticks_per_second == 0 ? SECOND / added.ticks_per_second : 0;
    g_array_append_val(state->interfaces, added);
    return state->interfaces->len <= LIMIT_INTERFACES ||
           fail(error, "it has more interfaces than the limit of %d", LIMIT_INTERFACES);
}

/* The nanoseconds in less than a second's ticks. Long division by bits, since the product may not
 * fit a word. */
static uint64_t fraction_of(const interface *link, uint64_t ticks)
{
    uint64_t whole = link->ticks_per_second;
    uint64_t quotient = 0;
    uint64_t rest = 0;
    for (uint64_t bit = UINT64_C(1) << 30; bit > 0; bit /= 2) {
        const uint64_t terms[] = {rest, (SECOND & bit) != 0 ? ticks : 0};
        quotient *= 2;
        for (size_t at = 0; at < G_N_ELEMENTS(terms); at++) {
            bool carries = terms[at] >= whole - rest;
            rest += terms[at] - (carries ? whole : 0);
            quotient += carries;
        }
    }
    return quotient;
}

/* A time before 1970, or too late for a word, becomes the nearest that fits. */
static uint64_t time_of(const interface *link, uint64_t ticks)
{
    uint64_t time = 0;
    if (link->offset == 0 && link->tick != 0) {
        return __builtin_mul_overflow(ticks, link->tick, &time) ? UINT64_MAX : time;
    }
    uint64_t seconds = 0;
    if (__builtin_add_overflow(ticks / link->ticks_per_second, link->offset, &seconds)) {
        return link->offset < 0 ? 0 : UINT64_MAX;
    }
    ticks %= link->ticks_per_second;
    uint64_t fraction = link->tick != 0 ? ticks * link->tick : fraction_of(link, ticks);
    return __builtin_mul_overflow(seconds, SECOND, &time) ||
                   __builtin_add_overflow(time, fraction, &time)
               ? UINT64_MAX
               : time;
}

static void read_packet_options(format_state *state, cursor options)
{
    cursor value;
    for (uint16_t code; (code = next_option(state, &options, &value)) != OPTION_END;) {
        uint64_t count =
            code == OPTION_DROPS_BEFORE_PACKET ? read_u64(state, &value, state->big_endian) : 0;
        state->drops_between_packets += count <= UINT32_MAX ? count : 0;
    }
}

static bool read_packet(format_state *state, uint32_t type, cursor body, batch *frames,
                        GError **error)
{
    uint32_t index = 0;
    if (type == BLOCK_ENHANCED_PACKET) {
        index = format_u32(state, &body);
    } else if (type == BLOCK_OBSOLETE_PACKET) {
        index = format_u16(state, &body);
        cursor_skip(&body, sizeof(uint16_t));
    }
    if (index >= state->interfaces->len) {
        return fail(error,
                    "damaged: a packet is from interface %" G_GUINT32_FORMAT
                    ", which is not described",
                    index);
    }
    const interface *link = &g_array_index(state->interfaces, interface, index);
    frame added = {.link_type = link->link_type};
    if (type == BLOCK_SIMPLE_PACKET) {
        added.length = format_u32(state, &body);
        added.captured = (uint32_t)MIN(added.length, cursor_left(&body));
        if (link->snap_length > 0) {
            added.captured = MIN(added.captured, link->snap_length);
        }
    } else {
        state->last_time = time_of(link, read_u64(state, &body, true));
        added.captured = format_u32(state, &body);
        added.length = format_u32(state, &body);
    }
    added.stamp.time = state->last_time; /* a simple packet has no time of its own */
    added.offset = (uint32_t)body.at;
    if (body.failed || added.captured > cursor_left(&body)) {
        return fail(error, "damaged: a packet is longer than its block");
    }
    if (type == BLOCK_ENHANCED_PACKET && cursor_left(&body) - added.captured >= sizeof(uint32_t)) {
        cursor_skip(&body, added.captured + -(size_t)added.captured % sizeof(uint32_t));
        read_packet_options(state, body);
    }
    added.stamp.frame = ++state->frames;
    batch_add(frames, added);
    return true;
}

static bool read_body(format_state *state, uint32_t type, cursor body, batch *frames,
                      GError **error)
{
    switch (type) {
    case BLOCK_SECTION:
        return read_section(state, body, error);
    case BLOCK_INTERFACE:
        return read_interface(state, body, error);
    case BLOCK_STATISTICS:
        read_statistics(state, body);
        return true;
    case BLOCK_OBSOLETE_PACKET:
    case BLOCK_SIMPLE_PACKET:
    case BLOCK_ENHANCED_PACKET:
        return read_packet(state, type, body, frames, error);
    case BLOCK_JOURNAL:
    case BLOCK_SYSDIG_EVENT:
    case BLOCK_SYSDIG_EVENT_2:
    case BLOCK_SYSDIG_LARGE_EVENT:
    case BLOCK_CUSTOM:
    case BLOCK_CUSTOM_NO_COPY:
        state->frames++; /* no packets, but Wireshark gives them numbers */
        return true;
    default:
        return true;
    }
}

/* A section's byte order is told after its length, which is in that order already. */
static bool learn_byte_order(format_state *state, cursor section, GError **error)
{
    cursor_skip(&section, 2 * sizeof(uint32_t));
    state->big_endian = cursor_peek(&section) == BYTE_ORDER_MAGIC >> 24;
    return format_u32(state, &section) == BYTE_ORDER_MAGIC ||
           fail(error, "damaged: a section has no byte-order mark");
}

static bool read_block(format_state *state, cursor *in, batch *frames, GError **error)
{
    if (cursor_left(in) < BLOCK_FRAMING_SIZE ||
        (format_is_pcapng(*in) && !learn_byte_order(state, *in, error))) {
        return false;
    }
    cursor ahead = *in;
    uint32_t type = format_u32(state, &ahead);
    uint32_t length = format_u32(state, &ahead);
    if (length < BLOCK_FRAMING_SIZE || length % sizeof(uint32_t) != 0 ||
        length > LIMIT_BLOCK_BYTES) {
        return fail(error,
                    "damaged: a block claims %" G_GUINT32_FORMAT
                    " bytes, not a multiple of 4 from 12 up to the limit of %zu MiB",
                    length, LIMIT_BLOCK_BYTES / MEBIBYTE);
    }
    cursor body = cursor_within(ahead.bytes, cursor_range(&ahead, length - BLOCK_FRAMING_SIZE));
    uint32_t length_again = format_u32(state, &ahead);
    if (ahead.failed) {
        return false;
    }
    if (length_again != length) {
        return fail(error, "damaged: a block's two lengths differ");
    }
    *in = ahead;
    return read_body(state, type, body, frames, error);
}

void format_parse_pcapng(format_state *state, cursor *in, batch *frames, GError **error)
{
    while (read_block(state, in, frames, error)) {
    }
}
