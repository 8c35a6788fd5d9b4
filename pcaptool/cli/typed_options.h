/* The options as they were typed, before they are checked. */
#ifndef CLI_TYPED_OPTIONS_H
#define CLI_TYPED_OPTIONS_H

#include "cli/command.h"

typedef struct {
    char *format;
    char *top;
    char *fail_on;
    char **ignored;
    char **files;
    char *count;
    char *duration;
    char *buffer_size;
    char *filter;
    char **ports;
    char *match;
    char *domain;
    char *since;
    char *until;
    char *threads;
    char **keys;
    char *origin;
    char *large_size;
    char *large_ttl;
    gboolean json;
    gboolean numeric;
    gboolean unique;
    gboolean strict;
    gboolean no_discovery;
    gboolean help;
} typed_options;

#endif
