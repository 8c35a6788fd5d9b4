/* Frames that libpcap reads for us: from an interface, or from a file in an old pcap dialect. */
#ifndef CAPTURE_LIBPCAP_INPUT_H
#define CAPTURE_LIBPCAP_INPUT_H

#include "capture/converter.h"

typedef struct libpcap_input libpcap_input;

/* `filter` may be NULL; the kernel applies it.
 * `buffer_size` is in bytes, or 0 for the default. */
libpcap_input *libpcap_open_interface(const char *name, const char *filter, int buffer_size,
                                      GError **error);

/* `input` must outlive the result, which is empty after an error. */
converter libpcap_open_file(source *input, GError **error);

/* Fills the batch, which stays empty if an interface is idle. False at the end, and with `error`
 * at a fault. */
bool libpcap_read(libpcap_input *reader, batch *frames, GError **error);

/* Packets that a live capture lost in the kernel and at the interface. */
void libpcap_drops(libpcap_input *reader, uint64_t *kernel, uint64_t *interface);

void libpcap_close(libpcap_input *reader);

#endif
