/* Applies --match and --domain to Kerberos logins that began without a URI lookup. */
#ifndef PIPELINE_LOGIN_FILTER_H
#define PIPELINE_LOGIN_FILTER_H

#include "pipeline/message_filter.h"

#include <glib.h>

/* The tracer does not follow a URI lookup that the pattern leaves out, so the requests after it
 * seem to have had none. Such a login is selected only if the pattern names its SRV lookup, or
 * would have selected a URI lookup for its realm at any server. */
bool login_is_selected(const set_pattern *pattern, const GPtrArray *login);

#endif
