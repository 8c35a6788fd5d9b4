#include "capture/source.h"

#include "base/bounds.h"
#include "capture/codec.h"
#include "system/complain.h"
#include "system/interrupt.h"
#include "system/platform.h"

#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

enum { RAW_SIZE = SMALL_IF_FUZZING(128, 16) * 1024 };

struct source {
    int descriptor;
    bool stream;
    bool started;
    bool exhausted; /* the descriptor has no more */
    bool compressed;
    bool drained;    /* the last read gave less than it had room for */
    unsigned stalls; /* steps of the codec in a row that had no input, and made no output */
    unsigned threads;
    GByteArray *put_back; /* or NULL */
    uint64_t position;
    GError *fault;
    const codec *codec;
    void *member; /* the codec's state; NULL between members */
    cursor unread;
    uint8_t raw[RAW_SIZE];
};

const char *source_name(const char *path)
{
    return strcmp(path, "-") == 0 ? "standard input" : path;
}

source *source_open(const char *path, GError **error)
{
    int descriptor = strcmp(path, "-") == 0 ? dup(STDIN_FILENO) : open(path, O_RDONLY | O_CLOEXEC);
    struct stat status;
    if (descriptor < 0 || fstat(descriptor, &status) != 0) {
        fail(error, "%s", g_strerror(errno));
        return NULL;
    }
    if (S_ISDIR(status.st_mode)) {
        close(descriptor);
        fail(error, "this is a folder (a directory); name the files in it, as in %s/*", path);
        return NULL;
    }
    source *input = g_new0(source, 1);
    input->descriptor = descriptor;
    input->stream = !S_ISREG(status.st_mode);
    input->unread = cursor_over(input->raw, 0);
    if (S_ISFIFO(status.st_mode)) {
        platform_widen_pipe(descriptor, MEBIBYTE); /* fewer handovers, where it is allowed */
    }
    return input;
}

void source_close(source *input)
{
    if (input->member != NULL) {
        input->codec->close(input->member);
    }
    g_clear_pointer(&input->put_back, g_byte_array_unref);
    g_clear_error(&input->fault);
    close(input->descriptor);
    g_free(input);
}

bool source_is_stream(const source *input)
{
    return input->stream;
}

void source_put_back(source *input, const uint8_t *bytes, size_t size)
{
    if (size > 0) {
        input->put_back = g_byte_array_prepend(
            input->put_back != NULL ? input->put_back : g_byte_array_new(), bytes, (guint)size);
    }
}

void source_set_threads(source *input, unsigned threads)
{
    input->threads = threads;
}

bool source_is_idle(source *input)
{
    return input->stream && input->drained && !input->exhausted && input->put_back == NULL &&
           cursor_left(&input->unread) == 0 && !interrupt_seen() &&
           !interrupt_wait_briefly(input->descriptor);
}

bool source_is_compressed(const source *input)
{
    return input->compressed;
}

uint64_t source_position(const source *input)
{
    return input->position;
}

static size_t read_descriptor(source *input, uint8_t *bytes, size_t capacity)
{
    while (!input->exhausted && (!input->stream || interrupt_wait(input->descriptor))) {
        ssize_t got = read(input->descriptor, bytes, capacity);
        if (got > 0) {
            input->position += (size_t)got;
            return (size_t)got;
        }
        if (got < 0 && (errno == EINTR || errno == EAGAIN)) {
            continue;
        }
        if (got < 0) {
            fail(&input->fault, "%s", g_strerror(errno));
        }
        break;
    }
    input->exhausted = true;
    return 0;
}

/* Reads until `wanted` bytes are unread. False if the file ends first. */
static bool look_ahead(source *input, size_t wanted)
{
    while (cursor_left(&input->unread) < wanted && !input->exhausted) {
        size_t left = cursor_left(&input->unread);
        memmove(input->raw, cursor_here(&input->unread), left);
        input->unread = cursor_over(
            input->raw, left + read_descriptor(input, input->raw + left, RAW_SIZE - left));
    }
    return cursor_left(&input->unread) >= wanted;
}

/* zstd and lz4 share sixteen magic numbers for frames that hold no data. */
static bool is_skippable(cursor in)
{
    enum { FIRST_MAGIC = 0x184d2a50, MAGICS = 16 };
    return cursor_u32_le(&in) - FIRST_MAGIC < MAGICS;
}

static void skip_frame(source *input)
{
    bool whole = look_ahead(input, 2 * sizeof(uint32_t));
    cursor_skip(&input->unread, sizeof(uint32_t));
    for (size_t left = cursor_u32_le(&input->unread); whole && left > 0;) {
        whole = look_ahead(input, 1);
        size_t part = MIN(left, cursor_left(&input->unread));
        cursor_skip(&input->unread, part);
        left -= part;
    }
    if (!whole && input->fault == NULL) {
        fail(&input->fault, "cut off in the middle of a skippable frame");
    }
}

/* False at the end of the file. Zeros may pad the space after a member. */
static bool begin_member(source *input)
{
    for (;;) {
        while (look_ahead(input, 1) && cursor_peek(&input->unread) == 0) {
            cursor_skip(&input->unread, 1);
        }
        look_ahead(input, CODEC_MAGIC_MAX);
        if (!is_skippable(input->unread)) {
            break;
        }
        skip_frame(input);
    }
    if (cursor_left(&input->unread) == 0 || input->fault != NULL) {
        return false;
    }
    input->codec = codec_detect(&input->unread);
    if (input->codec == NULL) {
        return fail(&input->fault, "bytes that are not compressed data follow the compressed data");
    }
    input->member = input->codec->open(input->threads);
    return true;
}

static void decompress_step(source *input, codec_output *out)
{
    const char *name = input->codec->name;
    switch (input->codec->step(input->member, &input->unread, out)) {
    case CODEC_GOING:
        /* With input left over, or output made, the codec may have more to give. One with threads
         * waits for them only once it has been called in vain. */
        input->stalls = out->size == 0 && !look_ahead(input, 1) ? input->stalls + 1 : 0;
        if (input->stalls > 2 && input->fault == NULL) {
            fail(&input->fault, "cut off in the middle of its %s data", name);
        }
        break;
    case CODEC_MEMBER_ENDED:
        input->codec->close(g_steal_pointer(&input->member));
        break;
    case CODEC_DAMAGED:
        fail(&input->fault, "its %s data is damaged", name);
        break;
    case CODEC_TOO_HUNGRY:
        fail(&input->fault,
             "its %s data needs a window above the limit of %d MiB; decompress it into a pipe",
             name, (int)(((size_t)1 << LIMIT_WINDOW_LOG) / MEBIBYTE));
        break;
    }
}

static size_t decompress(source *input, codec_output out)
{
    while (out.size == 0 && input->fault == NULL &&
           (input->member != NULL || begin_member(input))) {
        decompress_step(input, &out);
    }
    return out.size;
}

static size_t copy(source *input, uint8_t *bytes, size_t capacity)
{
    size_t size = MIN(capacity, cursor_left(&input->unread));
    if (size == 0) {
        return read_descriptor(input, bytes, capacity);
    }
    memcpy(bytes, cursor_here(&input->unread), size);
    cursor_skip(&input->unread, size);
    return size;
}

size_t source_read(source *input, uint8_t *bytes, size_t capacity, GError **error)
{
    if (input->put_back != NULL) {
        size_t size = MIN(capacity, input->put_back->len);
        memcpy(bytes, input->put_back->data, size);
        if (g_byte_array_remove_range(input->put_back, 0, (guint)size)->len == 0) {
            g_clear_pointer(&input->put_back, g_byte_array_unref);
        }
        return size;
    }
    if (!input->started) {
        input->started = true;
        look_ahead(input, CODEC_MAGIC_MAX);
        input->compressed = codec_detect(&input->unread) != NULL || is_skippable(input->unread);
    }
    size_t size = input->compressed ? decompress(input, (codec_output){bytes, 0, capacity})
                                    : copy(input, bytes, capacity);
    input->drained = size < capacity;
    if (size == 0 && input->fault != NULL) {
        g_propagate_error(error, g_error_copy(input->fault));
    }
    return size;
}
