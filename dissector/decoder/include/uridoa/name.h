/* Domain names in uncompressed wire form (RFC 1035, section 3.1). */
#ifndef URIDOA_NAME_H
#define URIDOA_NAME_H

#include "uridoa/text.h"

URIDOA_BEGIN_DECLS

enum {
    URIDOA_LABEL_MAX = 63,
    URIDOA_NAME_MAX = 255,
    /* Holds any name as text: four characters for each byte, and a NUL. */
    URIDOA_NAME_TEXT_SIZE = 4 * URIDOA_NAME_MAX + 1,
};

typedef struct {
    uint8_t length; /* of `wire`, with the root's zero */
    uint8_t wire[URIDOA_NAME_MAX];
} uridoa_name;

/* Expands into `name` the name at `offset` in the `size` bytes of `message`. Returns false if it is
 * broken. */
bool uridoa_name_read(uridoa_name *name, const uint8_t *message, size_t size, size_t offset);

/* Reads into `name` the `length` bytes of zone-file `text`. A name without a final dot is relative
 * to `origin`, or to the root if that is NULL. Returns false, and fills `error`, if it is not a
 * name. */
bool uridoa_name_parse(uridoa_name *name, const char *text, size_t length,
                       const uridoa_name *origin, uridoa_error *error);

/* Writes `name` to `text` as dig does, with its final dot, and returns the text. */
const char *uridoa_name_format(const uridoa_name *name, char text[URIDOA_NAME_TEXT_SIZE]);

/* Changes the ASCII letters of `name` to lower case. */
void uridoa_name_lower(uridoa_name *name);

/* Returns true if `left` and `right` are the same name, ignoring case. */
bool uridoa_name_equal(const uridoa_name *left, const uridoa_name *right);

/* Returns true if `name` is `domain` or a name below it, ignoring case. */
bool uridoa_name_is_within(const uridoa_name *name, const uridoa_name *domain);

/* Sets `name` to the labels of `prefix`, followed by `domain`. Returns false if that is too
 * long. */
bool uridoa_name_join(uridoa_name *name, const uridoa_name *prefix, const uridoa_name *domain);

URIDOA_END_DECLS

#endif
