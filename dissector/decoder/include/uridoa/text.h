/* Places in a buffer, and captured bytes as text that is safe to show. */
#ifndef URIDOA_TEXT_H
#define URIDOA_TEXT_H

#include "uridoa/version.h"

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

URIDOA_BEGIN_DECLS

/* A run of bytes, counted from the start of the message or text that holds it. */
typedef struct {
    uint32_t offset;
    uint32_t length;
} uridoa_range;

/* Why a text was refused, and the offset of the byte at fault. */
typedef struct {
    const char *message;
    size_t offset;
} uridoa_error;

/* Returns the `length` `bytes` as text that is safe to show. It keeps printable UTF-8 and doubles a
 * backslash. Every other byte becomes \DDD: controls, invalid sequences, and invisible characters
 * such as those that reorder text. */
char *uridoa_text_escape(const uint8_t *bytes, size_t length);

/* Returns true if the `length` `bytes` are UTF-8 without controls other than tabs and line
 * breaks. */
bool uridoa_text_is_readable(const uint8_t *bytes, size_t length);

URIDOA_END_DECLS

#endif
