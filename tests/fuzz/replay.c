/* Runs a fuzz target on the files named, and on their prefixes, without libFuzzer. */
#include "fuzz.h"

#include <string.h>

/* A file up to this size is cut at every byte, and a larger one at this many places. */
enum { CUTS_MOST = 500 };

int main(int count, char **arguments)
{
    for (int at = 1; at < count; at++) {
        g_autofree char *contents = NULL;
        gsize size = 0;
        g_assert_true(g_file_get_contents(arguments[at], &contents, &size, NULL));
        for (size_t cut = 0; cut <= size; cut += 1 + size / CUTS_MOST) {
            /* A block of its own, so that a sanitizer sees any read beyond it. */
            g_autofree uint8_t *prefix = memcpy(g_malloc(MAX(size - cut, 1)), contents, size - cut);
            LLVMFuzzerTestOneInput(prefix, size - cut);
        }
    }
    return count < 2;
}
