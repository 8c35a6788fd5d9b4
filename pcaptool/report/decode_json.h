/* A record for an implementer: each field and each fault with its place in the RDATA. */
#ifndef REPORT_DECODE_JSON_H
#define REPORT_DECODE_JSON_H

#include "output/json.h"

/* `choice` may be NULL. */
json_t *decode_json(const uridoa_record *record, const uridoa_choice *choice);

#endif
