/* Wireshark's link type for a message without its packet. Messages from dnstap travel as such
 * frames, and so -w can write them too. */
#ifndef CAPTURE_EXPORTED_PDU_H
#define CAPTURE_EXPORTED_PDU_H

#include "base/address.h"
#include "capture/batch.h"
#include "packet/exported_pdu.h"

/* Adds a frame of a DNS message, of which `captured` of `length` bytes are at hand. */
void exported_pdu_add(batch *frames, stamp when, const route *way, const uint8_t *message,
                      size_t captured, size_t length);

#endif
