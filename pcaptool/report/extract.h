/* Writes the objects that DOA records carry to files, with a manifest. */
#ifndef REPORT_EXTRACT_H
#define REPORT_EXTRACT_H

#include "capture/origins.h"
#include "stats/record_table.h"

/* Makes the folder if need be, and opens it. -1, after a message, if that fails. */
int extract_open_folder(const char *path);

/* Names the files on standard output, and adds the records in the manifest to `listed`. False,
 * after a message, if one could not be written. */
bool extract_objects(const record_table *known, int folder, const char *path, origins *inputs,
                     size_t *listed);

#endif
