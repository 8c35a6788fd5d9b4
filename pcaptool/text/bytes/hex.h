/* Plain hex as people paste it: in any case, with spaces, colons, commas, 0x, \x or line breaks. */
#ifndef TEXT_BYTES_HEX_H
#define TEXT_BYTES_HEX_H

#include <glib.h>
#include <uridoa/text.h>

/* Reads `range` of a text that ends with a NUL. NULL, with `error` set, if that is not hex. */
GByteArray *hex_read(const char *text, uridoa_range range, uridoa_error *error);

/* Appends bytes with each pair swapped, as od -x and hexdump print them. An odd last one stays. */
void hex_append_swapped(GByteArray *bytes, const GByteArray *words);

#endif
