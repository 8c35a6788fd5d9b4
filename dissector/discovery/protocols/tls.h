/* What the records of TLS show in the clear. */
#ifndef DISCOVERY_PROTOCOLS_TLS_H
#define DISCOVERY_PROTOCOLS_TLS_H

#include "cursor.h"

/* True if the bytes begin with a record of any type. */
bool tls_begins_record(cursor in);

/* True if one of the records that begin in a segment is a ClientHello. */
bool tls_has_client_hello(cursor in);

/* Looks through the records that begin in a segment for a fatal alert, and names it; or NULL. */
const char *tls_find_alert(cursor in);

#endif
