/* What a message says of one of its records, apart from the record's own set. */
#ifndef URIDOA_CONTEXT_H
#define URIDOA_CONTEXT_H

#include "uridoa/rrset.h"

/* True for a record that an UPDATE deletes, or that an mDNS goodbye withdraws. */
bool context_deletes(const uridoa_message *message, const uridoa_rr *rr);

/* True for a CNAME record that a signed DNAME record of its section makes (RFC 6672, 5.3.1). */
bool context_has_signed_dname(const uridoa_message *message, const uridoa_rr *alias);

/* Judges the URI records of an answer by the name that was asked for, where aliases led to them. */
void context_follow_aliases(const uridoa_message *message, uridoa_member *members, size_t count);

#endif
