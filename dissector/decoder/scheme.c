#include "scheme.h"

#include <string.h>

static const char well_known[] =
    "https http krb5srv ftp mailto sip sips tel ldap ldaps dns did urn xmpp acct h323 iax im pres "
    "ftps sftp ssh file git ws wss imap pop smtp news nntp irc ircs rtsp rsync smb nfs telnet tftp "
    "coap coaps ipp ipps geo sms data stun stuns turn turns";

/* Those that are one typo away from a well-known scheme, and yet meant: first from IANA's registry,
 * then those that are common without being in it. */
static const char lookalikes[] =
    "acap afs aim apt ark ars bb cap cid dab dat dav dhttp dis dnp dntp doi drm dtn dpp dweb eid "
    "ens fax "
    "feed fido fish gg gitoid go "
    "grd ham hcp hxxp hxxps icap info ipfs ipn ipns irc6 iris jms lid lpa maps mid mms mss msrp mt "
    "mtqp mvn ni nih notes "
    "oid pttp pwid psyc res rmi rtmp rtsps rtspu sarif scp sgn shc shttp sieve skype smp snews "
    "snmp "
    "spiffe ssb starknet steam svn swh "
    "tag taler teams tip tool tv udp upn upt ves vnc w3 wasm wcr web3 wpid wtai xftp xri "
    "ftpes gits httpu httpsu imaps ldapi lmtp nntps pop3 pops sdp smb2 smb3 smtps srtp ssl telnets "
    "nfs4 dnss cldap ipc ntp rtp sdns";

static bool is_listed(const char *list, const uint8_t *bytes, uridoa_range scheme)
{
    return scheme.length > 0 &&
           scan_is_listed(list, (const char *)bytes + scheme.offset, scheme.length);
}

bool scheme_is_well_known(const uint8_t *bytes, uridoa_range scheme)
{
    return is_listed(well_known, bytes, scheme);
}

static bool is_one_typo_away(const char *typed, size_t typed_length, const char *meant,
                             size_t meant_length)
{
    while (typed_length > 0 && meant_length > 0 && g_ascii_tolower(*typed) == *meant) {
        typed++, meant++, typed_length--, meant_length--;
    }
    while (typed_length > 0 && meant_length > 0 &&
           g_ascii_tolower(typed[typed_length - 1]) == meant[meant_length - 1]) {
        typed_length--, meant_length--;
    }
    bool swapped = typed_length == 2 && meant_length == 2 &&
                   g_ascii_tolower(typed[0]) == meant[1] && g_ascii_tolower(typed[1]) == meant[0];
    return swapped || (typed_length <= 1 && meant_length <= 1);
}

bool scheme_is_typo(const uint8_t *bytes, uridoa_range scheme)
{
    /* Nearly every shorter word is one typo away from some scheme. */
    enum { SHORTEST = 3 };
    if (scheme.length < SHORTEST || scheme_is_well_known(bytes, scheme) ||
        is_listed(lookalikes, bytes, scheme)) {
        return false;
    }
    for (const char *meant = well_known; *meant != '\0'; meant += *meant == ' ') {
        size_t length = strcspn(meant, " ");
        if (length >= SHORTEST &&
            is_one_typo_away((const char *)bytes + scheme.offset, scheme.length, meant, length)) {
            return true;
        }
        meant += length;
    }
    return false;
}

bool scheme_needs_host(const uint8_t *bytes, uridoa_range scheme)
{
    return is_listed("https http ftp ws wss", bytes, scheme);
}

bool scheme_is_unsafe(const uint8_t *bytes, uridoa_range scheme)
{
    return is_listed("javascript vbscript data file", bytes, scheme);
}

bool scheme_needs_slashes(const uint8_t *bytes, uridoa_range scheme)
{
    return is_listed("ldap ldaps", bytes, scheme);
}

bool scheme_has_bare_host(const uint8_t *bytes, uridoa_range scheme)
{
    return is_listed("sip sips iax", bytes, scheme);
}
