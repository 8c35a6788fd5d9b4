/* Writes a pcapng file that is either whole or not there. */
#ifndef EXPORT_PCAPNG_WRITER_H
#define EXPORT_PCAPNG_WRITER_H

#include "capture/batch.h"

#include <glib.h>
#include <stdbool.h>

typedef struct pcapng_writer pcapng_writer;

pcapng_writer *pcapng_writer_new(const char *path, GError **error);

/* `comment` may be NULL. */
void pcapng_writer_add(pcapng_writer *out, const frame *captured, const uint8_t *bytes,
                       const char *comment);

/* Releases the writer. With `keep`, the file takes its name; false if it could not be written. */
bool pcapng_writer_finish(pcapng_writer *out, bool keep, GError **error);

#endif
