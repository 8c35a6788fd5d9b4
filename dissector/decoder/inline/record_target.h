/* A URI record's host without the rest of the record, which takes several times as long to judge.
 */
#ifndef URIDOA_RECORD_TARGET_H
#define URIDOA_RECORD_TARGET_H

#include "uridoa/name.h"

typedef enum { HOST_NONE, HOST_NAME, HOST_OTHER } host_form;

/* Fills `name` if the target's host is a plain host name. The target may yet be invalid. */
host_form uri_target_host_name(const uint8_t *bytes, uridoa_range whole, uridoa_name *name);

#endif
