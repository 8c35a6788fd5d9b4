#include "capture/file_order.h"

#include "capture/capture_file.h"

#include <string.h>

typedef struct {
    char *path;
    uint64_t start;
} timed_file;

/* Leaves `start` alone if the file is no capture, or has no packet. */
static void read_start(const char *path, batch *frames, uint64_t *start)
{
    source *input = source_open(path, NULL);
    if (input == NULL) {
        return;
    }
    capture_file *file = capture_file_new(input, path, NULL);
    g_autoptr(GError) error = NULL;
    if (capture_file_read(file, frames, &error) && frames->count > 0) {
        *start = frames->frames[0].stamp.time;
    }
    capture_file_free(file);
    source_close(input);
}

static int compare_starts(const void *left_item, const void *right_item)
{
    const timed_file *left = left_item;
    const timed_file *right = right_item;
    return (left->start > right->start) - (left->start < right->start);
}

bool file_is_stream(const char *path)
{
    return strcmp(path, "-") == 0 ||
           (g_file_test(path, G_FILE_TEST_EXISTS) &&
            !g_file_test(path, G_FILE_TEST_IS_REGULAR | G_FILE_TEST_IS_DIR));
}

void file_order_sort(char **paths)
{
    guint count = g_strv_length(paths);
    for (guint at = 0; at < count; at++) {
        if (count == 1 || file_is_stream(paths[at])) {
            return;
        }
    }
    g_autoptr(GArray) files = g_array_new(FALSE, FALSE, sizeof(timed_file));
    batch frames = {0};
    timed_file file = {0};
    for (guint at = 0; at < count; at++) {
        file.path = paths[at];
        read_start(file.path, &frames, &file.start);
        g_array_append_val(files, file);
    }
    batch_clear(&frames);
    g_array_sort(files, compare_starts); /* which is stable */
    for (guint at = 0; at < count; at++) {
        paths[at] = g_array_index(files, timed_file, at).path;
    }
}
