/* A text as the capture of a client that asks for each of its record sets. A message that the text
 * holds whole is sent as it is. */
#ifndef TEXT_TEXT_EXCHANGES_H
#define TEXT_TEXT_EXCHANGES_H

#include "capture/converter.h"
#include "text/files/text_item.h"

/* It borrows the options. */
converter text_exchanges_open(source *input, const char *path, const text_options *options);

#endif
