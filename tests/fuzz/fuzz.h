/* What the fuzz targets share. */
#ifndef FUZZ_FUZZ_H
#define FUZZ_FUZZ_H

#include <glib.h>
#include <uridoa/uridoa.h>

/* libFuzzer calls it, or else replay.c does. */
int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

/* Aborts unless the record's fields lie within `size` bytes, its text is safe to show, and its
 * presentation reads back as the same RDATA. */
void check_record(const uridoa_record *record, size_t size);

/* The same for every record of a message. */
void check_members(const uridoa_message *message, const uridoa_member *members);

/* The path of a file in memory with these bytes. It is good until the next call. */
char *memory_file(const uint8_t *data, size_t size);

/* Sends standard output nowhere, for the targets that write reports. */
void discard_output(void);

/* libFuzzer looks in the input for the values that the code compares. Ours of 64 bits are nearly
 * all offsets and counters, which it cannot find there. So those comparisons are sent here instead.
 */
void ignore_wide_comparison(void);

#endif
