/* Reads and checks a command's options. */
#ifndef CLI_OPTIONS_H
#define CLI_OPTIONS_H

#include "cli/command.h"

/* `arguments` begins with the program's name. False if the command is not to run, because help
 * was asked for or the line is wrong; `result` then says which. Clear `call` in either case. */
bool options_parse(invocation *call, const command *chosen, char **arguments, status *result);

void invocation_clear(invocation *call);

/* Reads a dns: URI that the user gave. False after a message. */
bool options_parse_set(const command *about, const char *text, set_pattern *pattern);

/* Reads a finding's code that the user gave. False after a message. */
bool options_parse_code(const command *about, const char *code, uridoa_finding *finding);

/* Reads a domain name that the user gave, in any script, and puts it in lower case. False after a
 * message. */
bool options_parse_domain(const command *about, const char *text, uridoa_name *domain);

#endif
