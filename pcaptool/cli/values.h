/* The values that options take. */
#ifndef CLI_VALUES_H
#define CLI_VALUES_H

#include "cli/typed_options.h"

/* Fills in their part of the invocation. False after a message. */
bool values_parse(invocation *call, const typed_options *typed);

/* Leaves `value` alone if `text` is NULL, as it is for an option that was not given. False after a
 * message. */
bool values_parse_number(const command *about, const char *option, const char *text, uint64_t least,
                         uint64_t most, uint64_t *value);

/* Reads a dns: URI that the user gave. False after a message. */
bool values_parse_set(const command *about, const char *text, set_pattern *pattern);

/* Reads a finding's code that the user gave. False after a message. */
bool values_parse_code(const command *about, const char *code, uridoa_finding *finding);

/* Reads a domain name that the user gave, in any script, and puts it in lower case. False after a
 * message. */
bool values_parse_domain(const command *about, const char *text, uridoa_name *domain);

#endif
