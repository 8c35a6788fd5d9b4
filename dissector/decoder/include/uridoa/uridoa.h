/* liburidoa: decodes and judges DNS URI records (RFC 7553), DOA records and NAPTR records with
 * flag D. Bytes go in; typed views, byte ranges and findings come out.
 *
 * The library does no I/O and has no mutable globals, so any thread may call it. A view borrows
 * the bytes that it was made from and is valid as long as they are. A function that returns
 * `char *` hands over a string that the caller releases with free(); `const char *` is static.
 * No pointer may be NULL unless its description says so.
 *
 * To get from a DNS message to its records, call uridoa_message_open(), then
 * uridoa_message_members(), and then uridoa_member_decode() for each member. These words are used:
 *
 *   our records   the URI records, DOA records and NAPTR records with flag D in a message
 *   member        one of those, with what its message shows about it, such as its set and its rank
 *   finding       something that is wrong, or worth a note. uridoa_finding is the code of one,
 *                 and uridoa_finding_set holds any number. uridoa_findings is a single word, which
 *                 holds only the first URIDOA_FINDING_BITS; prefer the set.
 *   culprit       the bytes that a finding is about
 *   suspect       a finding that applies only if the record's message confirms it */
#ifndef URIDOA_URIDOA_H
#define URIDOA_URIDOA_H

#include "uridoa/dns_uri.h"
#include "uridoa/field.h"
#include "uridoa/finding.h"
#include "uridoa/message.h"
#include "uridoa/name.h"
#include "uridoa/object.h"
#include "uridoa/presentation.h"
#include "uridoa/record.h"
#include "uridoa/registry.h"
#include "uridoa/rrset.h"
#include "uridoa/service.h"
#include "uridoa/signature.h"
#include "uridoa/target.h"
#include "uridoa/text.h"
#include "uridoa/transfer.h"
#include "uridoa/version.h"

#endif
