/* The pcap file format (draft-ietf-opsawg-pcap). */
#include "base/bounds.h"
#include "base/pages.h"
#include "capture/format.h"
#include "system/complain.h"

#define MAGIC_MICROSECONDS UINT32_C(0xa1b2c3d4)
#define MAGIC_NANOSECONDS UINT32_C(0xa1b23c4d)
#define MAGIC_KUZNETZOV UINT32_C(0xa1b2cd34)

enum {
    RECORD_HEADER_SIZE = 16,
    LOOK_AHEAD = 1024,
    ZONE_ACCURACY_SNAP_SIZE = 12,
    LINK_TYPE_MASK = 0xffff, /* the bits above tell of a frame check sequence */
};

static uint32_t read_magic(format_state *state, cursor *in)
{
    state->big_endian = cursor_peek(in) == MAGIC_MICROSECONDS >> 24;
    return format_u32(state, in);
}

bool format_is_pcap_dialect(cursor head)
{
    format_state state;
    uint32_t magic = read_magic(&state, &head);
    return magic == MAGIC_MICROSECONDS || magic == MAGIC_NANOSECONDS || magic == MAGIC_KUZNETZOV;
}

bool format_is_pcap_standard(cursor head)
{
    format_state state;
    uint32_t magic = read_magic(&state, &head);
    uint16_t major = format_u16(&state, &head);
    uint16_t minor = format_u16(&state, &head);
    return (magic == MAGIC_MICROSECONDS || magic == MAGIC_NANOSECONDS) && major == 2 && minor == 4;
}

static bool read_file_header(format_state *state, cursor *in)
{
    if (cursor_left(in) < FORMAT_HEAD_SIZE) {
        return false;
    }
    state->tick = read_magic(state, in) == MAGIC_NANOSECONDS ? 1 : MICROSECOND;
    cursor_skip(in, sizeof(uint32_t) + ZONE_ACCURACY_SNAP_SIZE);
    state->link_type = format_u32(state, in) & LINK_TYPE_MASK;
    return true;
}

/* Reads records until one is partial, or another file begins, as in `cat *.pcap`. Returns the
 * captured length that the partial one claims. */
static uint32_t read_records(const format_state state, cursor *in, batch *frames)
{
    cursor rest = *in;
    uint64_t number = state.frames;
    uint32_t claimed = 0;
    for (cursor ahead = rest; cursor_left(&ahead) >= RECORD_HEADER_SIZE; rest = ahead) {
        /* Each header tells where the next is, so the processor cannot fetch ahead by itself. */
        if (cursor_left(&ahead) > 2 * (size_t)LOOK_AHEAD) {
            prefetch_bytes(cursor_here(&ahead) + LOOK_AHEAD, 2 * (size_t)CACHE_LINE);
        }
        cursor header = cursor_split(&ahead, RECORD_HEADER_SIZE);
        uint64_t seconds = format_u32(&state, &header);
        uint64_t fraction = (uint64_t)format_u32(&state, &header) * state.tick;
        uint32_t captured = format_u32(&state, &header);
        uint32_t length = format_u32(&state, &header);
        uint32_t offset = (uint32_t)ahead.at;
        /* A file header has its time zone, always 0, where a record has its length. */
        if (captured == 0 && format_is_pcap_standard(rest)) {
            break;
        }
        if (!cursor_skip(&ahead, captured)) {
            claimed = captured;
            break;
        }
        batch_add(frames, (frame){{++number, seconds * SECOND + fraction},
                                  offset,
                                  captured,
                                  length,
                                  state.link_type});
    }
    *in = rest;
    return claimed;
}

void format_parse_pcap(format_state *state, cursor *in, batch *frames, GError **error)
{
    uint32_t claimed = 0;
    do {
        if (format_is_pcap_standard(*in) && !read_file_header(state, in)) {
            return;
        }
        size_t before = frames->count;
        claimed = read_records(*state, in, frames);
        state->frames += frames->count - before;
    } while (claimed == 0 && format_is_pcap_standard(*in));
    if (claimed > LIMIT_BLOCK_BYTES) {
        fail(error,
             "damaged: a packet claims %" G_GUINT32_FORMAT " bytes, above the limit of %zu MiB",
             claimed, LIMIT_BLOCK_BYTES / MEBIBYTE);
    }
}
