/* The input is a capture or a dnstap file, which may be compressed. */
#include "capture/capture_file.h"
#include "fuzz.h"

/* A few compressed bytes can hold gigabytes, which would only slow the search. */
enum { BATCHES_MOST = 8 };

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    g_autoptr(source) input = source_open(memory_file(data, size), NULL);
    g_autoptr(GError) error = NULL;
    capture_file *file = capture_file_new(input, "-", NULL);
    batch frames = {0};
    for (int read = 0; read < BATCHES_MOST && capture_file_read(file, &frames, &error); read++) {
        for (size_t at = 0; at < frames.count; at++) {
            g_assert_cmpuint((size_t)frames.frames[at].offset + frames.frames[at].captured, <=,
                             frames.size);
        }
    }
    batch_clear(&frames);
    capture_file_free(file);
    return 0;
}
