/* Answers in JSON: that of the DoH services of Google and Cloudflare, and that of kdig (RFC 8427).
 */
#ifndef TEXT_LINES_JSON_ANSWERS_H
#define TEXT_LINES_JSON_ANSWERS_H

#include <glib.h>
#include <stdint.h>

/* Adds the records of the answer that `text` begins with to `lines`, in zone-file form. Returns how
 * many bytes it takes up, and sets its response code; 0 if it is no such answer. */
size_t json_answer_read(const char *text, size_t size, GQueue *lines, uint16_t *rcode);

#endif
