/* The values that options take. */
#ifndef CLI_VALUES_H
#define CLI_VALUES_H

#include "cli/typed_options.h"

/* Fills in their part of the invocation. False after a message. */
bool values_parse(invocation *call, const typed_options *typed);

/* Reads a dns: URI that the user gave. False after a message. */
bool values_parse_set(const command *about, const char *text, set_pattern *pattern);

/* Reads a finding's code that the user gave. False after a message. */
bool values_parse_code(const command *about, const char *code, uridoa_finding *finding);

/* Reads a domain name that the user gave, in any script, and puts it in lower case. False after a
 * message. */
bool values_parse_domain(const command *about, const char *text, uridoa_name *domain);

#endif
