/* -w: the packets of our exchanges, with findings as their comments. Which packets matter is known
 * only after the last of them, so the inputs are read a second time. */
#ifndef EXPORT_EXPORTER_H
#define EXPORT_EXPORTER_H

#include "pipeline/pipeline.h"

typedef struct exporter exporter;

/* False, with the reason, if the inputs cannot be read twice, or if `path` is one of them. */
bool exporter_can_serve(const char *path, const input_config *inputs, GError **error);

exporter *exporter_new(const char *path);

/* Keeps a message with its query, and its records' findings. */
void exporter_keep_message(exporter *wanted, const observation *observed);

/* Notes a response with DNSKEY or DS records. It is kept if a signed record that is kept needs it.
 */
void exporter_note_keys(exporter *wanted, const observation *observed);

/* Keeps a frame; and with a tuple over TCP, which may be NULL, its whole connection. */
void exporter_keep(exporter *wanted, const flow_tuple *tuple, stamp when);

/* Adds a finding to the comment of a frame that is kept. */
void exporter_comment(exporter *wanted, uint64_t frame_number, uridoa_finding finding,
                      const char *message);

/* For a consumer's `reassembled`. */
void exporter_note_fragments(exporter *wanted, const uint64_t *frames, size_t count,
                             const packet *whole, packet_kind kind, stamp when);

/* Writes the file, and releases the exporter. False after a message. */
bool exporter_finish(exporter *wanted, const pipeline_config *config,
                     const traffic_counts *traffic);

#endif
