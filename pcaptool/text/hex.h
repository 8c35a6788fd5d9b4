/* Hex as people paste it: in any case, with spaces, colons, commas, 0x, \x or line breaks, or as
 * the dump of Wireshark, tcpdump -X, xxd, od or hexdump -C. */
#ifndef TEXT_HEX_H
#define TEXT_HEX_H

#include <glib.h>
#include <uridoa/text.h>

/* NULL, with `error` set, if the text is not hex. */
GByteArray *hex_read(const char *text, size_t length, uridoa_error *error);

#endif
