#include "uridoa/finding.h"

#include "uridoa/rrset.h"

#include <glib.h>

#define URI_DRAFT "draft-faltstrom-uri-10, section "
#define HTTP_DRAFT "draft-faltstrom-httpbis-dns-01, section "
#define DOA_DRAFT "draft-durand-doa-over-dns-03, section "

#define MIT "MIT Kerberos, KDC discovery"

_Static_assert(URIDOA_MARK_ALIASED >> URIDOA_FINDING_BITS == 1, "the marks follow the findings");
_Static_assert(URIDOA_FINDING_COUNT <= 8 * sizeof(uridoa_finding_set), "a set holds them all");

static const uridoa_finding_info findings[URIDOA_FINDING_COUNT] = {
    [URIDOA_URI_RDATA_SHORT] = {"uri-rdata-short", URIDOA_ERROR,
                                "The RDATA is under 4 bytes, too short for a priority and a weight",
                                "RFC 7553, section 4.5",
                                "Publish the record again as: URI PRIORITY WEIGHT \"TARGET\"."},
    [URIDOA_URI_TARGET_EMPTY] = {"uri-target-empty", URIDOA_ERROR, "The target is empty",
                                 "RFC 7553, section 4.5",
                                 "Give the record a target, or remove it."},
    [URIDOA_URI_LEGACY_LENGTH_PREFIX] =
        {"uri-legacy-length-prefix", URIDOA_ERROR,
         "The target is sent as length-prefixed strings, like TXT data", "RFC 7553, section 4.5",
         "Upgrade what encoded the record (BIND before 9.9.6 and 9.10.1, or miekg/dns from 2015 or "
         "earlier), then load the zone again from its text."},
    [URIDOA_URI_LEGACY_8BIT] =
        {"uri-legacy-8bit", URIDOA_ERROR,
         "Priority and weight have one byte each, so clients lose the first two characters of the "
         "target",
         "RFC 7553, section 4.5",
         "Upgrade what encoded the record (PowerDNS 4.0), then load the zone again from its text."},
    [URIDOA_URI_TARGET_QUOTED] =
        {"uri-target-quoted", URIDOA_ERROR,
         "The zone file's quotes are part of the target on the wire", "RFC 7553, section 4.5",
         "Enter the target without quotes of its own; the provider's form or API adds them."},
    [URIDOA_URI_TARGET_UTF8] =
        {"uri-target-utf8", URIDOA_ERROR, "The target is not UTF-8", URI_DRAFT "4.5",
         "Write the target in ASCII, with other characters as percent-encoded UTF-8."},
    [URIDOA_URI_KRB5SRV] =
        {"uri-krb5srv", URIDOA_ERROR, "Kerberos clients skip this target", MIT,
         "Write krb5srv:[m]:udp:HOST[:PORT], the same with tcp, or "
         "krb5srv:[m]:kkdcp:https://HOST[:PORT][/PATH]. An IPv6 address stands in brackets."},
    [URIDOA_URI_DNS_SYNTAX] =
        {"uri-dns-syntax", URIDOA_ERROR, "The dns: target is not a valid DNS URI",
         "RFC 4501, section 3",
         "Write dns:[//AUTHORITY/]NAME[?CLASS=CLASS;TYPE=TYPE], with each element at most once."},
    [URIDOA_URI_TARGET_SYNTAX] =
        {"uri-target-syntax", URIDOA_ERROR, "The target is not a URI",
         "RFC 7553, section 4.4; RFC 3986, section 3",
         "Begin the target with a scheme such as https:, and percent-encode spaces and other "
         "characters that URIs do not allow."},
    [URIDOA_URI_TARGET_IRI] =
        {"uri-target-iri", URIDOA_WARNING,
         "The target is an IRI, which the draft allowed and the RFC does not",
         "RFC 7553, section 4.4; " URI_DRAFT "4.5",
         "Publish its URI form: the host in A-labels, the rest percent-encoded."},
    [URIDOA_URI_DNS_UNKNOWN_QUERY] =
        {"uri-dns-unknown-query", URIDOA_WARNING,
         "The dns: target has an element other than CLASS and TYPE, which may carry hidden data",
         "RFC 4501, section 6", "Remove the element, and find out what put it there."},
    [URIDOA_URI_TARGET_USERINFO] =
        {"uri-target-userinfo", URIDOA_WARNING,
         "The target holds a user name or password, and DNS data is public",
         "RFC 7553, Security Considerations",
         "Remove the part before the @, and change any password that it held."},
    [URIDOA_URI_OWNER_NO_SERVICE] =
        {"uri-owner-no-service", URIDOA_NOTE, "The owner has no service labels",
         "RFC 7553, section 4.1",
         "Publish the record where clients look, under labels such as _ftp._tcp or _web._http."},
    [URIDOA_URI_OWNER_UNREGISTERED] =
        {"uri-owner-unregistered", URIDOA_NOTE, "The service labels are of no known form",
         "RFC 7553, section 4.1",
         "Use _SERVICE._tcp (or _udp, _sctp, _dccp) or a reversed Enumservice, unless your clients "
         "ask for exactly these labels."},
    [URIDOA_URI_OWNER_WILDCARD] =
        {"uri-owner-wildcard", URIDOA_WARNING,
         "A * that is not the first label is not a wildcard, and matches nothing",
         "RFC 7553, section 3", "Publish the record under each name, or make * the first label."},
    [URIDOA_URI_SCHEME_MISMATCH] = {"uri-scheme-mismatch", URIDOA_WARNING,
                                    "The target's scheme does not fit the service",
                                    "RFC 7553, section 4.1",
                                    "Use a scheme that is registered for the service, or move the "
                                    "record to the service that it is meant for."},
    [URIDOA_URI_WEB_HTTPS_LABEL] =
        {"uri-web-https-label", URIDOA_WARNING, "Web clients never ask for _web._https",
         HTTP_DRAFT "7", "Publish the record at _web._http; its target may still be https."},
    [URIDOA_URI_WEB_WEIGHT] = {"uri-web-weight", URIDOA_NOTE,
                               "The record is alone at its priority, so its weight should be 0",
                               HTTP_DRAFT "4", "Set the weight to 0."},
    [URIDOA_URI_REDIRECT_UNSIGNED] =
        {"uri-redirect-unsigned", URIDOA_WARNING,
         "An unsigned record sends clients to a host outside its domain",
         "RFC 7553, Security Considerations",
         "Sign the zone with DNSSEC. TLS verifies the target's name, so whoever forges the record "
         "chooses the server."},
    [URIDOA_NAPTR_D_REGEXP] =
        {"naptr-d-regexp", URIDOA_ERROR, "A NAPTR record with flag D has a regexp", URI_DRAFT "5",
         "Leave the regexp empty (\"\"), and name the domain in the replacement."},
    [URIDOA_NAPTR_D_NO_REPLACEMENT] =
        {"naptr-d-no-replacement", URIDOA_ERROR, "A NAPTR record with flag D has no replacement",
         URI_DRAFT "5", "Set the replacement to the domain that holds the URI records."},
    [URIDOA_NAPTR_D_SERVICE_LABELS] =
        {"naptr-d-service-labels", URIDOA_NOTE,
         "The replacement has service labels, which a client of the draft adds again",
         URI_DRAFT "5",
         "Drop the labels for clients that follow the draft; keep them for those that follow the "
         "example in RFC 7553."},
    [URIDOA_DOA_RDATA_SHORT] =
        {"doa-rdata-short", URIDOA_ERROR,
         "The RDATA is under 10 bytes, too short for the fixed fields", DOA_DRAFT "3.2",
         "Publish the record again as: DOA ENTERPRISE TYPE LOCATION \"MEDIA-TYPE\" DATA."},
    [URIDOA_DOA_MEDIA_OVERRUN] =
        {"doa-media-overrun", URIDOA_ERROR, "The media type runs past the end of the RDATA",
         DOA_DRAFT "3.2", "Correct the media type's length byte, which is 0 when there is none."},
    [URIDOA_DOA_TYPE_RESERVED] =
        {"doa-type-reserved", URIDOA_ERROR, "DOA type 0 is reserved", DOA_DRAFT "7.1",
         "Use a registered type, or one from 100000 up with your enterprise number."},
    [URIDOA_DOA_TYPE_UNASSIGNED] =
        {"doa-type-unassigned", URIDOA_NOTE,
         "The DOA type is unassigned, and no enterprise gives it a meaning", DOA_DRAFT "7.1",
         "Use type 1, 2, 3 or 100, or one from 100000 up with your enterprise number."},
    [URIDOA_DOA_PRIVATE_NO_ENTERPRISE] =
        {"doa-private-no-enterprise", URIDOA_WARNING,
         "A private DOA type has no enterprise to say whose it is", DOA_DRAFT "3.1.1",
         "Set the enterprise to your IANA Private Enterprise Number."},
    [URIDOA_DOA_LOCATION_RESERVED] = {"doa-location-reserved", URIDOA_ERROR,
                                      "DOA locations 0 and 255 are reserved", DOA_DRAFT "7.2",
                                      "Use 1 for inline data, 2 for a URI or 3 for a handle."},
    [URIDOA_DOA_LOCATION_UNASSIGNED] = {"doa-location-unassigned", URIDOA_NOTE,
                                        "The DOA location is unassigned, so the data is opaque",
                                        DOA_DRAFT "7.2",
                                        "Use 1, 2 or 3, or a private location from 200 to 254."},
    [URIDOA_DOA_MEDIA_SYNTAX] = {"doa-media-syntax", URIDOA_WARNING,
                                 "The media type is not of the form type/subtype",
                                 DOA_DRAFT "3.1.3; RFC 6838, section 4.2",
                                 "Write a media type such as text/plain, or leave it empty."},
    [URIDOA_DOA_DATA_UTF8] =
        {"doa-data-utf8", URIDOA_ERROR, "The URI or handle in the data is not UTF-8",
         DOA_DRAFT "3.1.2",
         "Encode the reference as UTF-8, or use location 1 if the data is the object itself."},
    [URIDOA_DOA_DATA_URI] =
        {"doa-data-uri", URIDOA_ERROR, "The location is URI, but the data is not one",
         DOA_DRAFT "3.1.2",
         "Put a whole URI in the data, or use location 1 if the data is the object itself."},
    [URIDOA_DOA_DATA_HANDLE] =
        {"doa-data-handle", URIDOA_WARNING,
         "The location is HDL, but the data is not of the form prefix/suffix", DOA_DRAFT "3.1.2",
         "Write the whole handle, such as 20.500.12345/abc."},
    [URIDOA_DOA_PII_CLEARTEXT] =
        {"doa-pii-cleartext", URIDOA_WARNING,
         "An e-mail address or telephone number is published unencrypted", DOA_DRAFT "5",
         "Encrypt the data if it identifies a person, or point to it with a URI."},
    [URIDOA_DOA_LARGE_TTL] = {"doa-large-ttl", URIDOA_WARNING,
                              "A large record has a long TTL, which fills resolvers' caches",
                              DOA_DRAFT "6",
                              "Lower the TTL, or publish a URI or handle in place of the object."},
    [URIDOA_RRSET_CHANGED] =
        {"rrset-changed", URIDOA_NOTE,
         "One server gave different sets for this name, class and type", "RFC 2181, section 5",
         "No action is needed if the zone was edited during the capture. Otherwise look "
         "for servers with different data behind one address, or for forged answers."},
    [URIDOA_URI_KRB5_OWNER] = {"uri-krb5-owner", URIDOA_WARNING,
                               "No Kerberos client asks for URI records at this name", MIT,
                               "Publish the record at _kerberos, _kpasswd or _kerberos-adm, "
                               "without the _tcp or _udp of SRV records."},
    [URIDOA_URI_TARGET_AUTHORITY] = {"uri-target-authority", URIDOA_ERROR,
                                     "The target has no host or port to connect to",
                                     "RFC 3986, section 3.2; RFC 9110, section 4.2",
                                     "Write SCHEME://HOST[:PORT]/PATH with two slashes, or "
                                     "sip:USER@HOST[:PORT] with none. A port is 1 to 65535."},
    [URIDOA_URI_SCHEME_TYPO] =
        {"uri-scheme-typo", URIDOA_WARNING,
         "The scheme is not registered, and looks like a typo of a well-known one",
         "RFC 7595, section 3.8", "Correct the spelling of the scheme."},
    [URIDOA_URI_TARGET_UNSAFE] =
        {"uri-target-unsafe", URIDOA_WARNING,
         "The target runs a script, carries its own content or opens a local file", HTTP_DRAFT "5",
         "Remove the record, and find out who added it. A client treats a target as if the user "
         "had typed it."},
    [URIDOA_URI_TARGET_LOCAL] = {"uri-target-local", URIDOA_WARNING,
                                 "The target sends each client to itself",
                                 "RFC 6761, section 6.3; RFC 6890, section 2.2",
                                 "Name the server as its clients know it, not as localhost or by a "
                                 "loopback or unspecified address."},
    [URIDOA_URI_OWNER_REPEATED] =
        {"uri-owner-repeated", URIDOA_WARNING, "The owner ends in the same domain twice",
         "RFC 1035, section 5.1",
         "In the zone file, end the name with a dot, or leave the domain out."},
    [URIDOA_DOA_MEDIA_MISMATCH] = {"doa-media-mismatch", URIDOA_WARNING,
                                   "The data does not begin as its media type does",
                                   DOA_DRAFT "3.1.3",
                                   "Correct the media type. If the data is a link to the object, "
                                   "use location 2; if it is base64 again, encode it only once."},
    [URIDOA_DNSSEC_EXPIRED] = {"dnssec-expired", URIDOA_ERROR, "The signature had expired",
                               "RFC 4035, section 5.3.1",
                               "Sign the zone again, and find out why signing stopped. Until then, "
                               "validating resolvers answer SERVFAIL."},
    [URIDOA_DNSSEC_NOT_YET_VALID] = {"dnssec-not-yet-valid", URIDOA_ERROR,
                                     "The signature was not yet valid", "RFC 4035, section 5.3.1",
                                     "Check the clocks of the signer and of the machine that "
                                     "captured, then sign the zone again."},
    [URIDOA_DNSSEC_BAD_SIGNATURE] = {"dnssec-bad-signature", URIDOA_ERROR,
                                     "The signature does not verify with the signer's key",
                                     "RFC 4035, section 5.3.3",
                                     "If the records were edited after signing, sign the zone "
                                     "again. Otherwise something on the way has changed them."},
    [URIDOA_DNSSEC_KEY_MISSING] =
        {"dnssec-key-missing", URIDOA_ERROR,
         "The key that signed is not among the signer's DNSKEY records", "RFC 4035, section 5.3.1",
         "Publish the key, or sign again with one that is published. In a rollover, keep the old "
         "key until its signatures have left the caches."},
    [URIDOA_DISCOVERY_FAILED] =
        {"discovery-failed", URIDOA_ERROR, "The client was given targets, and reached none", MIT,
         "Fix what is wrong with the targets; the other findings say what that is."},
    [URIDOA_DISCOVERY_EMPTY] = {"discovery-empty", URIDOA_WARNING,
                                "The client found neither URI nor SRV records to use",
                                MIT "; RFC 4120, section 7.2.3",
                                "Check the spelling of the realm or domain on the client. If it is "
                                "right, publish the records."},
    [URIDOA_LOOKUP_UNANSWERED] = {"lookup-unanswered", URIDOA_WARNING, "A lookup got no reply",
                                  "RFC 8906, section 3.1.2",
                                  "Check that the DNS server runs, and that no firewall drops the "
                                  "query. If it answers other types, let this type through too."},
    [URIDOA_LOOKUP_ERROR] = {"lookup-error", URIDOA_WARNING,
                             "A server answered a lookup with an error",
                             "RFC 1035, section 4.1.1; RFC 8906, section 3.1.2",
                             "See that server's log. SERVFAIL often means broken DNSSEC or a dead "
                             "forwarder. REFUSED comes from an access list. NOTIMP and FORMERR "
                             "come from software that does not know the type."},
    [URIDOA_LOOKUP_TRUNCATED] = {"lookup-truncated", URIDOA_WARNING,
                                 "The answer was truncated, and the retry over TCP failed",
                                 "RFC 7766, section 5",
                                 "Open TCP port 53 to the server. Fewer records, or options edns0 "
                                 "in resolv.conf, may avoid the truncation."},
    [URIDOA_LOOKUP_SLOW] =
        {"lookup-slow", URIDOA_WARNING, "The client waited over two seconds for its DNS answers",
         "RFC 1123, section 6.1.3.3",
         "Find out why that DNS server is slow. It may be overloaded, or may wait for a forwarder "
         "that does not answer."},
    [URIDOA_LOOKUP_RETRIED] =
        {"lookup-retried", URIDOA_WARNING, "A lookup was answered only after a wait and a retry",
         "RFC 1035, section 4.2.1",
         "Take a dead server out of the client's resolv.conf; otherwise look for packet loss."},
    [URIDOA_LOOKUP_SRV_FALLBACK] =
        {"lookup-srv-fallback", URIDOA_NOTE, "The client went on to SRV records, and got some", MIT,
         "No action is needed if the domain is meant to have only SRV records. URI "
         "records would save a lookup or two."},
    [URIDOA_TARGET_NO_ADDRESS] =
        {"target-no-address", URIDOA_WARNING, "A target's host has no address",
         "RFC 7553, section 4.4",
         "Give the host an A or AAAA record, or remove the record that names it."},
    [URIDOA_TARGET_REFUSED] = {"target-refused", URIDOA_WARNING, "A target refused the client",
                               "RFC 9293, section 3.5.2; RFC 792",
                               "Start the service, open its port in the firewall, or correct the "
                               "port and transport in the record."},
    [URIDOA_TARGET_SILENT] = {"target-silent", URIDOA_WARNING, "A target never replied", MIT,
                              "Remove the record if the server is retired. Otherwise check that it "
                              "runs, and that no firewall drops its port."},
    [URIDOA_TARGET_TLS_ALERT] = {"target-tls-alert", URIDOA_WARNING,
                                 "The TLS handshake with a target ended in a fatal alert",
                                 "RFC 8446, section 6.2",
                                 "Check that the certificate has not expired and names the "
                                 "target's host, and that the client "
                                 "trusts its CA (http_anchors in krb5.conf)."},
    [URIDOA_TARGET_ORDER] = {"target-order", URIDOA_WARNING,
                             "The client used a target without trying a better one",
                             "RFC 7553, section 4.2",
                             "Fix the client, unless it remembers an earlier failure: it must try "
                             "the lowest priority first."},
    [URIDOA_LOOKUP_WRONG_ANSWER] =
        {"lookup-wrong-answer", URIDOA_WARNING,
         "A lookup got only replies that a client must discard", "RFC 5452, section 9.1",
         "Fix or bypass the forwarder, NAT or firewall that gave them. The zone is not at fault."},
    [URIDOA_TARGET_WRONG_SERVICE] =
        {"target-wrong-service", URIDOA_WARNING,
         "A Kerberos target replied with something that is not Kerberos", "RFC 4120, section 7.2",
         "Correct the host or the port in the record. If they are right, look for a proxy or "
         "another program that has taken the port."},
    [URIDOA_TARGET_UNAVAILABLE] =
        {"target-unavailable", URIDOA_WARNING, "A KDC replied that its service is not available",
         "RFC 4120, section 7.5.9",
         "See that KDC's log. Usually it cannot reach its database or its LDAP server."},
    [URIDOA_TARGET_REPLY_LOST] = {"target-reply-lost", URIDOA_WARNING,
                                  "Only a part of a target's reply arrived",
                                  "RFC 8900, section 3; RFC 2923, section 2.1",
                                  "Look for a link with a small MTU, such as a VPN, or for a "
                                  "firewall that drops IP fragments or ICMP."},
    [URIDOA_TARGET_SLOW] =
        {"target-slow", URIDOA_WARNING, "A target took more than a second to reply", MIT,
         "Check the load on the server and on its database, and look for packet loss on the way."},
    [URIDOA_KERBEROS_ERROR] = {"kerberos-error", URIDOA_NOTE,
                               "The KDC was reached, and refused the request",
                               "RFC 4120, section 7.5.9",
                               "The client found its KDC. Fix the cause that the KDC's error "
                               "names. The KDC's log says more."},
    [URIDOA_DNSSEC_CHAIN_BROKEN] =
        {"dnssec-chain-broken", URIDOA_ERROR,
         "The zone's keys are not validly signed by a key that its DS records or the trust anchor "
         "name",
         "RFC 4035, section 5.2",
         "Validating resolvers give SERVFAIL for the whole zone. Sign its DNSKEY records again, or "
         "give the parent the DS record of the key that signs them. Check the parent's own "
         "signatures too."},
    [URIDOA_DNSSEC_UNSIGNED] = {"dnssec-unsigned", URIDOA_ERROR,
                                "The zone is signed, but this set has no RRSIG",
                                "RFC 4035, section 2.2",
                                "Sign the zone again. Until then, validating resolvers give "
                                "SERVFAIL for this name and type."},
    [URIDOA_ZONE_RECORD_REFUSED] =
        {"zone-record-refused", URIDOA_ERROR,
         "No DNS server would serve this record from the zone file", "RFC 1035, section 5",
         "Correct the line, and check the whole zone with named-checkzone. Servers either refuse "
         "the zone or leave the record out."},
    [URIDOA_ZONE_RECORD_UNPORTABLE] =
        {"zone-record-unportable", URIDOA_WARNING,
         "Only some servers load this record from the zone file", "RFC 1035, section 5",
         "Write the line in the standard form, so that every server loads it."},
    [URIDOA_TARGET_LOCAL] =
        {"target-local", URIDOA_WARNING, "A target's host resolves to the client itself",
         "RFC 1122, section 3.2.1.3",
         "Correct the host's address record. A DNS filter gives 0.0.0.0 for a name that it blocks, "
         "and a forwarder may give 127.0.1.1 from its own /etc/hosts."},
    [URIDOA_ZONE_TARGET_MISSING] =
        {"zone-target-missing", URIDOA_WARNING,
         "The target's host lies in this zone, and has no address there", "RFC 7553, section 4.4",
         "Remove the record if its host is retired, or give the host an A or AAAA record. Each "
         "client that chooses this target loses time on it."},
};

const uridoa_finding_info *uridoa_finding_describe(uridoa_finding finding)
{
    return finding < URIDOA_FINDING_COUNT ? &findings[finding] : NULL;
}

bool uridoa_finding_parse(const char *code, uridoa_finding *finding)
{
    for (uridoa_finding each = 0; each < URIDOA_FINDING_COUNT; each++) {
        if (g_ascii_strcasecmp(code, findings[each].code) == 0) {
            *finding = each;
            return true;
        }
    }
    return false;
}

const char *uridoa_severity_name(uridoa_severity severity)
{
    static const char *const names[URIDOA_SEVERITY_COUNT] = {"note", "warning", "error"};
    return names[severity];
}

uridoa_findings uridoa_findings_at_least(uridoa_severity severity)
{
    uridoa_findings set = 0;
    for (uridoa_finding each = 0; each < URIDOA_FINDING_COUNT; each++) {
        if (findings[each].severity >= severity) {
            set |= uridoa_finding_bit(each);
        }
    }
    return set;
}

/* What it takes to show a finding. */
typedef enum { SHOWN_BY_MESSAGE, SHOWN_BY_OTHER_RECORDS, SHOWN_BY_CLIENT } evidence;

static const evidence shown_by[URIDOA_FINDING_COUNT] = {
    [URIDOA_RRSET_CHANGED] = SHOWN_BY_OTHER_RECORDS,
    [URIDOA_DNSSEC_BAD_SIGNATURE] = SHOWN_BY_OTHER_RECORDS,
    [URIDOA_DNSSEC_KEY_MISSING] = SHOWN_BY_OTHER_RECORDS,
    [URIDOA_DNSSEC_CHAIN_BROKEN] = SHOWN_BY_OTHER_RECORDS,
    [URIDOA_DNSSEC_UNSIGNED] = SHOWN_BY_OTHER_RECORDS,
    [URIDOA_ZONE_RECORD_REFUSED] = SHOWN_BY_OTHER_RECORDS,
    [URIDOA_ZONE_RECORD_UNPORTABLE] = SHOWN_BY_OTHER_RECORDS,
    [URIDOA_ZONE_TARGET_MISSING] = SHOWN_BY_OTHER_RECORDS,
    [URIDOA_DISCOVERY_FAILED] = SHOWN_BY_CLIENT,
    [URIDOA_DISCOVERY_EMPTY] = SHOWN_BY_CLIENT,
    [URIDOA_LOOKUP_UNANSWERED] = SHOWN_BY_CLIENT,
    [URIDOA_LOOKUP_ERROR] = SHOWN_BY_CLIENT,
    [URIDOA_LOOKUP_TRUNCATED] = SHOWN_BY_CLIENT,
    [URIDOA_LOOKUP_RETRIED] = SHOWN_BY_CLIENT,
    [URIDOA_LOOKUP_SLOW] = SHOWN_BY_CLIENT,
    [URIDOA_LOOKUP_SRV_FALLBACK] = SHOWN_BY_CLIENT,
    [URIDOA_TARGET_NO_ADDRESS] = SHOWN_BY_CLIENT,
    [URIDOA_TARGET_REFUSED] = SHOWN_BY_CLIENT,
    [URIDOA_TARGET_SILENT] = SHOWN_BY_CLIENT,
    [URIDOA_TARGET_TLS_ALERT] = SHOWN_BY_CLIENT,
    [URIDOA_TARGET_ORDER] = SHOWN_BY_CLIENT,
    [URIDOA_LOOKUP_WRONG_ANSWER] = SHOWN_BY_CLIENT,
    [URIDOA_TARGET_WRONG_SERVICE] = SHOWN_BY_CLIENT,
    [URIDOA_TARGET_UNAVAILABLE] = SHOWN_BY_CLIENT,
    [URIDOA_TARGET_REPLY_LOST] = SHOWN_BY_CLIENT,
    [URIDOA_TARGET_LOCAL] = SHOWN_BY_CLIENT,
    [URIDOA_TARGET_SLOW] = SHOWN_BY_CLIENT,
    [URIDOA_KERBEROS_ERROR] = SHOWN_BY_CLIENT,
};

bool uridoa_finding_is_of_discovery(uridoa_finding finding)
{
    return finding < URIDOA_FINDING_COUNT && shown_by[finding] == SHOWN_BY_CLIENT;
}

bool uridoa_finding_is_of_message(uridoa_finding finding)
{
    return finding < URIDOA_FINDING_COUNT && shown_by[finding] == SHOWN_BY_MESSAGE;
}

bool uridoa_findings_take(uridoa_findings *set, uridoa_finding *finding)
{
    if (*set == 0) {
        return false;
    }
    *finding = (uridoa_finding)__builtin_ctzll(*set);
    *set &= *set - 1;
    return true;
}

bool uridoa_finding_set_take(uridoa_finding_set *set, uridoa_finding *finding)
{
    for (unsigned word = 0; word < G_N_ELEMENTS(set->words); word++) {
        if (uridoa_findings_take(&set->words[word], finding)) {
            *finding += 64 * word;
            return true;
        }
    }
    return false;
}

bool uridoa_finding_set_reaches(uridoa_finding_set set, uridoa_severity severity)
{
    for (uridoa_finding finding; uridoa_finding_set_take(&set, &finding);) {
        if (findings[finding].severity >= severity) {
            return true;
        }
    }
    return false;
}
