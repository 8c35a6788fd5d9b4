/* The options that say what to read. */
#ifndef CLI_INPUTS_H
#define CLI_INPUTS_H

#include "cli/typed_options.h"

/* Fills in their part of the invocation. False after a message. */
bool inputs_parse(invocation *call, const typed_options *typed);

#endif
