/* Writing numbers in network byte order. */
#ifndef BASE_BYTES_H
#define BASE_BYTES_H

#include <glib.h>
#include <stdint.h>

/* Appends the low 16 bits. */
static inline void append_u16(GByteArray *bytes, size_t number)
{
    g_byte_array_append(bytes, (const uint8_t[]){(uint8_t)(number >> 8), (uint8_t)number}, 2);
}

static inline void append_u32(GByteArray *bytes, size_t number)
{
    append_u16(bytes, number >> 16);
    append_u16(bytes, number);
}

/* Appends the low 16 bits of each. */
static inline void append_words(GByteArray *bytes, const size_t *words, size_t count)
{
    for (size_t at = 0; at < count; at++) {
        append_u16(bytes, words[at]);
    }
}

#endif
