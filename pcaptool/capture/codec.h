/* The decompressors. They are called directly rather than through libarchive, which withholds
 * what it has decoded when a file is cut off, and puts no bound on a decompressor's memory. */
#ifndef CAPTURE_CODEC_H
#define CAPTURE_CODEC_H

#include "cursor.h"

typedef enum {
    CODEC_GOING,
    CODEC_MEMBER_ENDED,
    CODEC_DAMAGED,
    CODEC_TOO_HUNGRY, /* needs more memory than LIMIT_WINDOW_LOG allows */
} codec_status;

typedef struct {
    uint8_t *bytes;
    size_t size;
    size_t capacity;
} codec_output;

/* A state decodes one member of a file. */
typedef struct {
    const char *name;
    const char *magic;
    size_t magic_size;
    void *(*open)(unsigned threads);
    codec_status (*step)(void *state, cursor *in, codec_output *out);
    void (*close)(void *state);
} codec;

enum { CODEC_MAGIC_MAX = 6 };

/* The codec whose magic number comes next, or NULL. */
const codec *codec_detect(const cursor *in);

#endif
