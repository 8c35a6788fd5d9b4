/* One capture file or pipe, of whatever format, as batches of frames. */
#ifndef CAPTURE_CAPTURE_FILE_H
#define CAPTURE_CAPTURE_FILE_H

#include "capture/converter.h"

typedef struct capture_file capture_file;

/* All three must outlive the result. Without `text`, which may be NULL, text is refused. */
capture_file *capture_file_new(source *input, const char *path, const text_opener *text);
void capture_file_free(capture_file *file);

/* True if it has turned out to be text. */
bool capture_file_is_text(const capture_file *file);

/* Adds what it has counted of its input to `counts`, which is indexed by counter. */
void capture_file_add_counts(const capture_file *file, uint64_t *counts);

/* Fills the batch with at least one frame. False at the end, and at a fault, which sets `error`
 * once every frame before it has been given. */
bool capture_file_read(capture_file *file, batch *frames, GError **error);

#endif
