/* What the records of TLS show in the clear. */
#ifndef DISCOVERY_TLS_H
#define DISCOVERY_TLS_H

#include "cursor.h"

/* True if the bytes begin with a record of the handshake. */
bool tls_begins_handshake(cursor in);

/* Looks through the records that begin in a segment for a fatal alert, and names it; or NULL. */
const char *tls_find_alert(cursor in);

#endif
