/* The grammars that a target may follow. */
#ifndef URIDOA_TARGET_SYNTAX_H
#define URIDOA_TARGET_SYNTAX_H

#include "scan.h"
#include "uridoa/dns_uri.h"
#include "uridoa/record.h"

/* Reads "scheme:" if it comes next, and gives the scheme; else an empty range. */
uridoa_range target_scan_scheme(cursor *in);

/* Finds the parts by their delimiters alone (RFC 3986, appendix B). Unlike uriparser, which
 * judges the whole, this also places the parts of an IRI and of a broken URI. */
void target_split(uridoa_target *target, const uint8_t *bytes, uridoa_range whole);

/* True for a URI reference of RFC 3986; else `fault` is the offset of the first wrong byte. */
bool target_is_strict_uri(const char *text, size_t length, size_t *fault);

/* Marks the target invalid, and returns false. */
bool target_fail(uridoa_target *target, const char *problem, uridoa_range fault);

/* As uridoa_target_parse(), but it also knows the schemes with a grammar of their own. */
void uri_target_parse(uridoa_target *target, const uint8_t *bytes, uridoa_range whole);

/* Reads `whole`, which begins with "krb5srv:", as MIT's client does. */
void krb5srv_parse(uridoa_target *target, const uint8_t *bytes, uridoa_range whole);

/* Reads a target whose scheme is dns. The ranges in `uri` count from the target's start. */
bool dns_target_read(uridoa_dns_uri *uri, const uridoa_target *target, const uint8_t *bytes,
                     uridoa_error *error);

/* Looks for a known wrong encoding of the record, and sets what was meant if there is one. */
bool legacy_recover(uridoa_record *record);

#endif
