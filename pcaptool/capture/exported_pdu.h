/* Wireshark's link type for a message without its packet. Messages from dnstap travel as such
 * frames, and so -w can write them too. */
#ifndef CAPTURE_EXPORTED_PDU_H
#define CAPTURE_EXPORTED_PDU_H

#include "base/address.h"
#include "capture/batch.h"
#include "cursor.h"
#include "packet/exported_pdu.h"

/* Adds a frame of a DNS message. `asked_at` is the time of a response's query, or 0. */
void exported_pdu_add(batch *frames, stamp when, const flow_tuple *tuple, cursor message,
                      uint64_t asked_at);

#endif
