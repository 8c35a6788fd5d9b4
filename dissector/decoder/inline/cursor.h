/* The one way that wire bytes are read. A read past the end yields zero and sets `failed`, which
 * stays set, so a parser reads a whole header and checks once. */
#ifndef URIDOA_CURSOR_H
#define URIDOA_CURSOR_H

#include "uridoa/text.h"

typedef struct {
    const uint8_t *bytes;
    size_t at;
    size_t end;
    bool failed;
} cursor;

static inline cursor cursor_over(const uint8_t *bytes, size_t size)
{
    /* Not a compound literal, which GCC builds on the stack and then waits to read back. */
    cursor in;
    in.bytes = bytes;
    in.at = 0;
    in.end = size;
    in.failed = false;
    return in;
}

/* Reads only `range`, but counts offsets from `bytes`. */
static inline cursor cursor_within(const uint8_t *bytes, uridoa_range range)
{
    return (cursor){.bytes = bytes, .at = range.offset, .end = (size_t)range.offset + range.length};
}

static inline size_t cursor_left(const cursor *in)
{
    return in->end - in->at;
}

static inline const uint8_t *cursor_here(const cursor *in)
{
    return in->bytes + in->at;
}

/* Moves past `count` bytes, or fails and moves to the end. */
static inline bool cursor_skip(cursor *in, size_t count)
{
    if (__builtin_expect(count > cursor_left(in), 0)) {
        in->at = in->end;
        in->failed = true;
        return false;
    }
    in->at += count;
    return true;
}

/* Hands the next `count` bytes to a cursor of their own. Once the caller has checked it for
 * failure, the compiler drops the checks of the reads within a fixed-size header. */
static inline cursor cursor_split(cursor *in, size_t count)
{
    const uint8_t *start = cursor_here(in);
    return cursor_skip(in, count) ? cursor_over(start, count)
                                  : (cursor){.bytes = start, .failed = true};
}

static inline uint8_t cursor_u8(cursor *in)
{
    const uint8_t *field = cursor_here(in);
    return cursor_skip(in, 1) ? field[0] : 0;
}

static inline uint16_t cursor_u16(cursor *in)
{
    const uint8_t *field = cursor_here(in);
    return (uint16_t)(cursor_skip(in, 2) ? field[0] << 8 | field[1] : 0);
}

static inline uint32_t cursor_u32(cursor *in)
{
    const uint8_t *field = cursor_here(in);
    return cursor_skip(in, 4) ? (uint32_t)field[0] << 24 | (uint32_t)field[1] << 16 |
                                    (uint32_t)field[2] << 8 | field[3]
                              : 0;
}

static inline uint16_t cursor_u16_le(cursor *in)
{
    return __builtin_bswap16(cursor_u16(in));
}

static inline uint32_t cursor_u32_le(cursor *in)
{
    return __builtin_bswap32(cursor_u32(in));
}

/* The next byte, left unread; zero at the end. */
static inline uint8_t cursor_peek(const cursor *in)
{
    return cursor_left(in) > 0 ? in->bytes[in->at] : 0;
}

static inline uridoa_range range_between(size_t start, size_t end)
{
    return (uridoa_range){(uint32_t)start, (uint32_t)(end - start)};
}

static inline size_t range_end(uridoa_range range)
{
    return (size_t)range.offset + range.length;
}

static inline bool range_is_within(uridoa_range inner, uridoa_range outer)
{
    return inner.offset >= outer.offset && range_end(inner) <= range_end(outer);
}

/* For a range that counts from the start of `within`. */
static inline uridoa_range range_shifted(uridoa_range range, uridoa_range within)
{
    return (uridoa_range){within.offset + range.offset, range.length};
}

/* Moves past `count` bytes and gives their range, which is empty if they are not all there. */
static inline uridoa_range cursor_range(cursor *in, size_t count)
{
    size_t start = in->at;
    return range_between(start, cursor_skip(in, count) ? in->at : start);
}

/* A <character-string>, without its length byte. */
static inline uridoa_range cursor_string(cursor *in)
{
    return cursor_range(in, cursor_u8(in));
}

/* Each reads a number and tells where it stood. */
static inline uint16_t cursor_field_u16(cursor *in, uridoa_range *range)
{
    *range = cursor_range(in, 2);
    cursor field = cursor_within(in->bytes, *range);
    return cursor_u16(&field);
}

static inline uint32_t cursor_field_u32(cursor *in, uridoa_range *range)
{
    *range = cursor_range(in, 4);
    cursor field = cursor_within(in->bytes, *range);
    return cursor_u32(&field);
}

#endif
