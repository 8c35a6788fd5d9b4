/* The objects that DOA records carry inline. */
#ifndef URIDOA_OBJECT_H
#define URIDOA_OBJECT_H

#include "uridoa/record.h"

URIDOA_BEGIN_DECLS

/* Returns true if `record` is a readable DOA record that carries its object: its location is Local,
 * and it has data. */
bool uridoa_record_has_object(const uridoa_record *record);

/* Returns the media type of the DOA `record` in lower case, without parameters; or NULL if it is
 * empty or not valid. */
char *uridoa_doa_media_essence(const uridoa_record *record);

/* The media type that the `length` bytes of `data` show by their signature. PNG, GIF, JPEG and PDF
 * are known; for anything else it returns NULL. */
const char *uridoa_object_media_type(const uint8_t *data, size_t length);

/* Returns a file name for the object of the DOA `record`: its owner, a digest of the owner and the
 * RDATA, and an ending that fits the media type. The name holds only letters, digits, "-", "_" and
 * ".", and begins with neither a dot nor a dash. No ending is one that a system would run. */
char *uridoa_object_file_name(const uridoa_record *record);

URIDOA_END_DECLS

#endif
