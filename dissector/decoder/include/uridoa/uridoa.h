/* liburidoa: decodes and judges DNS URI records (RFC 7553), DOA records and NAPTR records with
 * flag D. Bytes go in; typed views, byte ranges and findings come out.
 *
 * The library does no I/O and has no mutable globals, so any thread may call it. A view borrows
 * the bytes that it was made from and is valid as long as they are. A function that returns
 * `char *` hands over a string that the caller releases with free(); `const char *` is static. */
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

#endif
