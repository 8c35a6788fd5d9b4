/* One capture file or pipe, of whatever format, as batches of frames. */
#ifndef CAPTURE_CAPTURE_FILE_H
#define CAPTURE_CAPTURE_FILE_H

#include "capture/batch.h"
#include "capture/source.h"

typedef struct capture_file capture_file;

/* `input` must outlive the result. */
capture_file *capture_file_new(source *input);
void capture_file_free(capture_file *file);

/* Fills the batch with at least one frame. False at the end, and at a fault, which sets `error`
 * once every frame before it has been given. */
bool capture_file_read(capture_file *file, batch *frames, GError **error);

#endif
