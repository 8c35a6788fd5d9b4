/* dnstap logs: Frame Streams of protobuf messages. libfstrm would end without a word at a cut, and
 * after the first of several files that were joined, so the framing is read here. */
#ifndef CAPTURE_DNSTAP_H
#define CAPTURE_DNSTAP_H

#include "capture/converter.h"
#include "cursor.h"

bool dnstap_is_next(cursor head);

/* `input` must outlive the result. */
converter dnstap_open(source *input);

#endif
