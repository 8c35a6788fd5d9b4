/* A URI record's target without the rest of the record, which takes several times as long to judge.
 */
#ifndef URIDOA_RECORD_TARGET_H
#define URIDOA_RECORD_TARGET_H

#include "uridoa/target.h"

/* As uridoa_target_parse(), but it also knows the schemes with a grammar of their own. */
void uri_target_parse(uridoa_target *target, const uint8_t *bytes, uridoa_range whole);

#endif
