/* Reads and checks a command's options. */
#ifndef CLI_OPTIONS_H
#define CLI_OPTIONS_H

#include "cli/command.h"

/* `arguments` begins with the program's name. False if the command is not to run, because help
 * was asked for or the line is wrong; `result` then says which. Clear `call` in either case. */
bool options_parse(invocation *call, const command *chosen, char **arguments, status *result);

void invocation_clear(invocation *call);

#endif
