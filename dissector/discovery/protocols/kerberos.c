#include "discovery/protocols/kerberos.h"

#include "discovery/protocols/der.h"

/* RFC 4120, section 7.5.9; the last two are of RFC 6113. */
static const struct {
    const char *name;
    const char *meaning;
    bool asks_again;
} errors[] = {
    [0] = {"KDC_ERR_NONE", NULL, false},
    [1] = {"KDC_ERR_NAME_EXP", "the account has expired", false},
    [2] = {"KDC_ERR_SERVICE_EXP", "the service's account has expired", false},
    [3] = {"KDC_ERR_BAD_PVNO", NULL, false},
    [4] = {"KDC_ERR_C_OLD_MAST_KVNO", NULL, false},
    [5] = {"KDC_ERR_S_OLD_MAST_KVNO", NULL, false},
    [6] = {"KDC_ERR_C_PRINCIPAL_UNKNOWN", "the user is unknown", false},
    [7] = {"KDC_ERR_S_PRINCIPAL_UNKNOWN", "the service is unknown", false},
    [8] = {"KDC_ERR_PRINCIPAL_NOT_UNIQUE", NULL, false},
    [9] = {"KDC_ERR_NULL_KEY", NULL, false},
    [10] = {"KDC_ERR_CANNOT_POSTDATE", NULL, false},
    [11] = {"KDC_ERR_NEVER_VALID", NULL, false},
    [12] = {"KDC_ERR_POLICY", "its policy forbids the request", false},
    [13] = {"KDC_ERR_BADOPTION", "it cannot grant an option of the request, such as renewal",
            false},
    [14] = {"KDC_ERR_ETYPE_NOSUPP", "it shares no encryption type with the client", false},
    [15] = {"KDC_ERR_SUMTYPE_NOSUPP", NULL, false},
    [16] = {"KDC_ERR_PADATA_TYPE_NOSUPP", NULL, false},
    [17] = {"KDC_ERR_TRTYPE_NOSUPP", NULL, false},
    [18] = {"KDC_ERR_CLIENT_REVOKED", "the account is locked or disabled", false},
    [19] = {"KDC_ERR_SERVICE_REVOKED", NULL, false},
    [20] = {"KDC_ERR_TGT_REVOKED", NULL, false},
    [21] = {"KDC_ERR_CLIENT_NOTYET", "the account is not yet valid", false},
    [22] = {"KDC_ERR_SERVICE_NOTYET", NULL, false},
    [23] = {"KDC_ERR_KEY_EXPIRED", "the password has expired", false},
    [24] = {"KDC_ERR_PREAUTH_FAILED", "the password or key is wrong", false},
    [25] = {"KDC_ERR_PREAUTH_REQUIRED", "it asks for proof of the password", true},
    [26] = {"KDC_ERR_SERVER_NOMATCH", NULL, false},
    [27] = {"KDC_ERR_MUST_USE_USER2USER", NULL, false},
    [28] = {"KDC_ERR_PATH_NOT_ACCEPTED", NULL, false},
    [29] = {"KDC_ERR_SVC_UNAVAILABLE", NULL, false},
    [31] = {"KRB_AP_ERR_BAD_INTEGRITY", "the password or key is wrong", false},
    [32] = {"KRB_AP_ERR_TKT_EXPIRED", "the ticket has expired", false},
    [33] = {"KRB_AP_ERR_TKT_NYV", "the ticket is not yet valid", false},
    [34] = {"KRB_AP_ERR_REPEAT", NULL, false},
    [35] = {"KRB_AP_ERR_NOT_US", NULL, false},
    [36] = {"KRB_AP_ERR_BADMATCH", NULL, false},
    [37] = {"KRB_AP_ERR_SKEW", "the clock of the client or of the KDC is wrong", false},
    [38] = {"KRB_AP_ERR_BADADDR", NULL, false},
    [39] = {"KRB_AP_ERR_BADVERSION", NULL, false},
    [40] = {"KRB_AP_ERR_MSG_TYPE", NULL, false},
    [41] = {"KRB_AP_ERR_MODIFIED", NULL, false},
    [42] = {"KRB_AP_ERR_BADORDER", NULL, false},
    [44] = {"KRB_AP_ERR_BADKEYVER", NULL, false},
    [45] = {"KRB_AP_ERR_NOKEY", NULL, false},
    [46] = {"KRB_AP_ERR_MUT_FAIL", NULL, false},
    [47] = {"KRB_AP_ERR_BADDIRECTION", NULL, false},
    [48] = {"KRB_AP_ERR_METHOD", NULL, false},
    [49] = {"KRB_AP_ERR_BADSEQ", NULL, false},
    [50] = {"KRB_AP_ERR_INAPP_CKSUM", NULL, false},
    [51] = {"KRB_AP_PATH_NOT_ACCEPTED", NULL, false},
    [52] = {"KRB_ERR_RESPONSE_TOO_BIG", "the reply is too big for UDP", true},
    [60] = {"KRB_ERR_GENERIC", NULL, false},
    [61] = {"KRB_ERR_FIELD_TOOLONG", NULL, false},
    [62] = {"KDC_ERROR_CLIENT_NOT_TRUSTED", NULL, false},
    [63] = {"KDC_ERROR_KDC_NOT_TRUSTED", NULL, false},
    [64] = {"KDC_ERROR_INVALID_SIG", NULL, false},
    [65] = {"KDC_ERR_KEY_TOO_WEAK", NULL, false},
    [66] = {"KDC_ERR_CERTIFICATE_MISMATCH", NULL, false},
    [67] = {"KRB_AP_ERR_NO_TGT", NULL, false},
    [68] = {"KDC_ERR_WRONG_REALM", "the realm is not its own", false},
    [69] = {"KRB_AP_ERR_USER_TO_USER_REQUIRED", NULL, false},
    [70] = {"KDC_ERR_CANT_VERIFY_CERTIFICATE", NULL, false},
    [71] = {"KDC_ERR_INVALID_CERTIFICATE", NULL, false},
    [72] = {"KDC_ERR_REVOKED_CERTIFICATE", NULL, false},
    [73] = {"KDC_ERR_REVOCATION_STATUS_UNKNOWN", NULL, false},
    [74] = {"KDC_ERR_REVOCATION_STATUS_UNAVAILABLE", NULL, false},
    [75] = {"KDC_ERR_CLIENT_NAME_MISMATCH", NULL, false},
    [76] = {"KDC_ERR_KDC_NAME_MISMATCH", NULL, false},
    [90] = {"KDC_ERR_PREAUTH_EXPIRED", "it asks the client to begin again", true},
    [91] = {"KDC_ERR_MORE_PREAUTH_DATA_REQUIRED", "it asks for the next step of the proof", true},
};

char *kerberos_error_name(uint32_t code)
{
    return code < G_N_ELEMENTS(errors) && errors[code].name != NULL
               ? g_strdup(errors[code].name)
               : g_strdup_printf("KRB_ERROR_%" G_GUINT32_FORMAT, code);
}

const char *kerberos_error_meaning(uint32_t code)
{
    return code < G_N_ELEMENTS(errors) ? errors[code].meaning : NULL;
}

bool kerberos_error_asks_again(uint32_t code)
{
    return code < G_N_ELEMENTS(errors) && errors[code].asks_again;
}

static uint32_t read_error_code(der_reader *der)
{
    while (cursor_peek(&der->in) >= TAG_FIRST_FIELD && cursor_peek(&der->in) < TAG_ERROR_CODE) {
        cursor_u8(&der->in);
        cursor_skip(&der->in, der_read_length(der));
    }
    der_enter(der, TAG_ERROR_CODE);
    return der_read_number(der, der_enter(der, TAG_INTEGER));
}

static kerberos_kind kind_of(uint8_t tag, bool has_header)
{
    if (tag == TAG_KRB_ERROR) {
        return KERBEROS_ERROR;
    }
    if (has_header && tag == TAG_AP_REQ) {
        return KERBEROS_REQUEST;
    }
    if (has_header) {
        return tag == TAG_AP_REP ? KERBEROS_PASSWORD_REPLY : KERBEROS_FOREIGN;
    }
    if (tag == TAG_AS_REQ || tag == TAG_TGS_REQ) {
        return KERBEROS_REQUEST;
    }
    return tag == TAG_AS_REP || tag == TAG_TGS_REP ? KERBEROS_TICKET : KERBEROS_FOREIGN;
}

kerberos_message kerberos_read(cursor head, transport carrier, bool of_kpasswd)
{
    /* MIT's client takes no longer reply. */
    enum { LENGTH_MOST = 1 << 20, KPASSWD_VERSION = 1, KPASSWD_SET_VERSION = 0xff80 };
    der_reader der = {head, false};
    kerberos_message found = {0};
    uint32_t room = UINT16_MAX;
    if (carrier == TRANSPORT_TCP) {
        der.foreign = cursor_peek(&der.in) != 0;
        room = cursor_u32(&der.in);
        der_require(&der, room > 0 && room <= LENGTH_MOST);
        found.length = der.in.failed || der.foreign ? 0 : room + (uint32_t)sizeof room;
    }
    /* A password server may also send an error without its header. */
    bool has_header = of_kpasswd && cursor_peek(&der.in) != TAG_KRB_ERROR;
    if (has_header) {
        cursor_u16(&der.in); /* the message's length */
        uint16_t version = cursor_u16(&der.in);
        der_require(&der, version == KPASSWD_VERSION || version == KPASSWD_SET_VERSION);
        cursor_u16(&der.in); /* that of the AP-REP, or 0 before an error */
    }
    found.kind = kind_of(cursor_u8(&der.in), has_header);
    der_require(&der, found.kind != KERBEROS_FOREIGN);
    der_require(&der, der_read_length(&der) < room);
    der_enter(&der, TAG_SEQUENCE);
    if (found.kind == KERBEROS_ERROR) {
        found.error_code = read_error_code(&der);
    }
    if (der.foreign || der.in.failed) {
        found.kind = der.foreign ? KERBEROS_FOREIGN : KERBEROS_UNDECIDED;
    }
    return found;
}

/* Over TCP, some clients send the length in a segment of its own. */
bool kerberos_is_request(const packet_event *sent)
{
    const transport forms[] = {sent->tuple.transport, TRANSPORT_UDP};
    for (size_t at = 0; sent->kind == EVENT_PACKET && at < G_N_ELEMENTS(forms); at++) {
        kerberos_kind kind =
            kerberos_read(sent->data, forms[at], sent->tuple.destination_port == KPASSWD_PORT).kind;
        if (kind == KERBEROS_REQUEST ||
            (kind == KERBEROS_UNDECIDED && cursor_left(&sent->data) < sent->length)) {
            return true;
        }
    }
    return false;
}
