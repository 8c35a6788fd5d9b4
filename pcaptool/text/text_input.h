/* A text as an input like any capture. Each record travels as a message of its own, and a zone
 * as a transfer, so its sets are judged when it ends. */
#ifndef TEXT_TEXT_INPUT_H
#define TEXT_TEXT_INPUT_H

#include "capture/converter.h"
#include "text/files/text_item.h"

/* For a text_opener, whose options are a text_options. */
converter text_input_open(source *input, const char *path, void *options);

#endif
