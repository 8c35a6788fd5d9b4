/* An input whose frames do not stand in its bytes as they are, but must be made. */
#ifndef CAPTURE_CONVERTER_H
#define CAPTURE_CONVERTER_H

#include "capture/batch.h"
#include "capture/source.h"

typedef struct {
    /* As capture_file_read(). NULL for no converter. */
    bool (*read)(void *state, batch *frames, GError **error);
    void (*close)(void *state);
    void *state;
    const uint64_t *counts; /* by counter, of what makes no frame; or NULL */
} converter;

/* What makes a converter for an input that is text. `path` is as the user named it. */
typedef struct {
    converter (*open)(source *input, const char *path, void *options);
    void *options;
} text_opener;

#endif
