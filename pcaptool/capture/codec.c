#include "capture/codec.h"

#include "base/bounds.h"

#define ZLIB_CONST
#include <bzlib.h>
#include <glib.h>
#include <lz4frame.h>
#include <lzma.h>
#include <string.h>
#include <zlib.h>
#include <zstd.h>
#include <zstd_errors.h>

#ifdef HAVE_ISAL
#include <isa-l/igzip_lib.h>
#endif

/* For the libraries that report what is left of each buffer. */
static void advance(cursor *in, size_t in_left, codec_output *out, size_t out_left)
{
    in->at = in->end - in_left;
    out->size = out->capacity - out_left;
}

static void *opened(void *state, bool success)
{
    if (!success) {
        g_error("out of memory for a decompressor");
    }
    return state;
}

#ifdef HAVE_ISAL

typedef struct {
    struct inflate_state inflater;
    struct isal_gzip_header header;
    bool in_body;
} gzip_member;

static void *gzip_open(unsigned threads)
{
    (void)threads;
    gzip_member *member = g_new0(gzip_member, 1);
    isal_inflate_init(&member->inflater);
    isal_gzip_header_init(&member->header);
    member->inflater.crc_flag = ISAL_GZIP_NO_HDR_VER;
    return member;
}

static codec_status gzip_step(void *state, cursor *in, codec_output *out)
{
    gzip_member *member = state;
    struct inflate_state *stream = &member->inflater;
    stream->next_in = (uint8_t *)cursor_here(in); /* which the library only reads */
    stream->avail_in = (uint32_t)cursor_left(in);
    stream->next_out = out->bytes + out->size;
    stream->avail_out = (uint32_t)(out->capacity - out->size);
    int result =
        member->in_body ? isal_inflate(stream) : isal_read_gzip_header(stream, &member->header);
    member->in_body |= result == ISAL_DECOMP_OK;
    advance(in, stream->avail_in, out, stream->avail_out);
    if (result < ISAL_DECOMP_OK) {
        return CODEC_DAMAGED;
    }
    return stream->block_state == ISAL_BLOCK_FINISH ? CODEC_MEMBER_ENDED : CODEC_GOING;
}

static void gzip_close(void *state)
{
    g_free(state);
}

#else

static void *gzip_open(unsigned threads)
{
    (void)threads;
    enum { GZIP_WRAPPER = 16 };
    z_stream *stream = g_new0(z_stream, 1);
    return opened(stream, inflateInit2(stream, MAX_WBITS + GZIP_WRAPPER) == Z_OK);
}

static codec_status gzip_step(void *state, cursor *in, codec_output *out)
{
    z_stream *stream = state;
    stream->next_in = cursor_here(in);
    stream->avail_in = (uInt)cursor_left(in);
    stream->next_out = out->bytes + out->size;
    stream->avail_out = (uInt)(out->capacity - out->size);
    int result = inflate(stream, Z_NO_FLUSH);
    advance(in, stream->avail_in, out, stream->avail_out);
    if (result == Z_STREAM_END) {
        return CODEC_MEMBER_ENDED;
    }
    return result == Z_OK || result == Z_BUF_ERROR ? CODEC_GOING : CODEC_DAMAGED;
}

static void gzip_close(void *state)
{
    inflateEnd(state);
    g_free(state);
}

#endif

static void *xz_open(unsigned threads)
{
    lzma_stream *stream = g_new0(lzma_stream, 1);
    uint64_t memory = (UINT64_C(1) << LIMIT_WINDOW_LOG) + MEBIBYTE;
#ifdef HAVE_LZMA_STREAM_DECODER_MT
    /* It takes a thread for each block whose sizes are stated, as xz -T writes them. */
    if (threads > 1) {
        const lzma_mt options = {.threads = threads,
                                 .memlimit_threading = LIMIT_XZ_THREAD_BYTES,
                                 .memlimit_stop = memory};
        return opened(stream, lzma_stream_decoder_mt(stream, &options) == LZMA_OK);
    }
#else
    (void)threads;
#endif
    return opened(stream, lzma_stream_decoder(stream, memory, 0) == LZMA_OK);
}

static codec_status xz_step(void *state, cursor *in, codec_output *out)
{
    lzma_stream *stream = state;
    stream->next_in = cursor_here(in);
    stream->avail_in = cursor_left(in);
    stream->next_out = out->bytes + out->size;
    stream->avail_out = out->capacity - out->size;
    lzma_ret result = lzma_code(stream, LZMA_RUN);
    advance(in, stream->avail_in, out, stream->avail_out);
    switch (result) {
    case LZMA_OK:
    case LZMA_BUF_ERROR:
        return CODEC_GOING;
    case LZMA_STREAM_END:
        return CODEC_MEMBER_ENDED;
    case LZMA_MEMLIMIT_ERROR:
        return CODEC_TOO_HUNGRY;
    default:
        return CODEC_DAMAGED;
    }
}

static void xz_close(void *state)
{
    lzma_end(state);
    g_free(state);
}

static void *zstd_open(unsigned threads)
{
    (void)threads;
    ZSTD_DCtx *context = ZSTD_createDCtx();
    return opened(context, context != NULL && !ZSTD_isError(ZSTD_DCtx_setParameter(
                                                  context, ZSTD_d_windowLogMax, LIMIT_WINDOW_LOG)));
}

static codec_status zstd_step(void *state, cursor *in, codec_output *out)
{
    ZSTD_inBuffer input = {in->bytes, in->end, in->at};
    ZSTD_outBuffer output = {out->bytes, out->capacity, out->size};
    size_t result = ZSTD_decompressStream(state, &output, &input);
    in->at = input.pos;
    out->size = output.pos;
    if (ZSTD_isError(result)) {
        return ZSTD_getErrorCode(result) == ZSTD_error_frameParameter_windowTooLarge
                   ? CODEC_TOO_HUNGRY
                   : CODEC_DAMAGED;
    }
    return result == 0 ? CODEC_MEMBER_ENDED : CODEC_GOING;
}

static void zstd_close(void *state)
{
    ZSTD_freeDCtx(state);
}

static void *bzip2_open(unsigned threads)
{
    (void)threads;
    bz_stream *stream = g_new0(bz_stream, 1);
    return opened(stream, BZ2_bzDecompressInit(stream, 0, 0) == BZ_OK);
}

static codec_status bzip2_step(void *state, cursor *in, codec_output *out)
{
    bz_stream *stream = state;
    stream->next_in = (char *)cursor_here(in); /* which the library only reads */
    stream->avail_in = (unsigned)cursor_left(in);
    stream->next_out = (char *)out->bytes + out->size;
    stream->avail_out = (unsigned)(out->capacity - out->size);
    int result = BZ2_bzDecompress(stream);
    advance(in, stream->avail_in, out, stream->avail_out);
    if (result == BZ_STREAM_END) {
        return CODEC_MEMBER_ENDED;
    }
    return result == BZ_OK ? CODEC_GOING : CODEC_DAMAGED;
}

static void bzip2_close(void *state)
{
    BZ2_bzDecompressEnd(state);
    g_free(state);
}

static void *lz4_open(unsigned threads)
{
    (void)threads;
    LZ4F_dctx *context = NULL;
    bool success = !LZ4F_isError(LZ4F_createDecompressionContext(&context, LZ4F_VERSION));
    return opened(context, success);
}

static codec_status lz4_step(void *state, cursor *in, codec_output *out)
{
    size_t taken = cursor_left(in);
    size_t given = out->capacity - out->size;
    size_t result =
        LZ4F_decompress(state, out->bytes + out->size, &given, cursor_here(in), &taken, NULL);
    if (LZ4F_isError(result)) {
        return CODEC_DAMAGED;
    }
    cursor_skip(in, taken);
    out->size += given;
    return result == 0 ? CODEC_MEMBER_ENDED : CODEC_GOING;
}

static void lz4_close(void *state)
{
    LZ4F_freeDecompressionContext(state);
}

static const codec codecs[] = {
    {"gzip", "\x1f\x8b", 2, gzip_open, gzip_step, gzip_close},
    {"xz", "\xfd\x37\x7a\x58\x5a\x00", 6, xz_open, xz_step, xz_close},
    {"zstd", "\x28\xb5\x2f\xfd", 4, zstd_open, zstd_step, zstd_close},
    {"bzip2", "BZh", 3, bzip2_open, bzip2_step, bzip2_close},
    {"lz4", "\x04\x22\x4d\x18", 4, lz4_open, lz4_step, lz4_close},
};

const codec *codec_detect(const cursor *in)
{
    for (size_t row = 0; row < G_N_ELEMENTS(codecs); row++) {
        if (cursor_left(in) >= codecs[row].magic_size &&
            memcmp(cursor_here(in), codecs[row].magic, codecs[row].magic_size) == 0) {
            return &codecs[row];
        }
    }
    return NULL;
}
