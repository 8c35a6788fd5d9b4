/* Text that people have saved or pasted, read whole and made plain UTF-8. */
#ifndef TEXT_TEXT_FILE_H
#define TEXT_TEXT_FILE_H

#include <glib.h>

/* Reads at most `limit` bytes from `path` ("-" is standard input), decompressed if need be.
 * Converts UTF-16 and UTF-32, drops a byte-order mark, and ends every line with LF alone. */
GString *text_file_read(const char *path, size_t limit, GError **error);

#endif
