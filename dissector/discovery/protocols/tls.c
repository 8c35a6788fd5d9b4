#include "discovery/protocols/tls.h"

#include <glib.h>

/* RFC 8446, sections 5.1 and 6. */
enum {
    TLS_CHANGE_CIPHER = 20,
    TLS_ALERT = 21,
    TLS_HANDSHAKE = 22,
    TLS_DATA = 23,
    TLS_MAJOR = 3,
    TLS_FATAL = 2,
    TLS_CLIENT_HELLO = 1
};

static const char *alert_name(uint8_t description)
{
    static const char *const names[] = {
        [10] = "unexpected message",      [20] = "bad record MAC",
        [40] = "handshake failure",       [42] = "bad certificate",
        [43] = "unsupported certificate", [44] = "certificate revoked",
        [45] = "certificate expired",     [46] = "certificate unknown",
        [47] = "illegal parameter",       [48] = "unknown CA",
        [49] = "access denied",           [50] = "decode error",
        [51] = "decrypt error",           [70] = "protocol version",
        [71] = "insufficient security",   [80] = "internal error",
        [112] = "unrecognized name",      [116] = "certificate required",
        [120] = "no application protocol"};
    return description < G_N_ELEMENTS(names) && names[description] != NULL ? names[description]
                                                                           : "another";
}

bool tls_begins_record(cursor in)
{
    uint8_t type = cursor_u8(&in);
    return type >= TLS_CHANGE_CIPHER && type <= TLS_DATA && cursor_u8(&in) == TLS_MAJOR;
}

/* An encrypted record of the handshake may begin like one, but will not state a length that fits.
 */
bool tls_has_client_hello(cursor in)
{
    while (tls_begins_record(in)) {
        uint8_t type = cursor_u8(&in);
        cursor_u16(&in); /* the version */
        uint32_t length = cursor_u16(&in);
        cursor body = in;
        if (type == TLS_HANDSHAKE && length >= 4 &&
            cursor_u32(&body) == ((uint32_t)TLS_CLIENT_HELLO << 24 | (length - 4))) {
            return true;
        }
        cursor_skip(&in, length);
    }
    return false;
}

const char *tls_find_alert(cursor in)
{
    while (tls_begins_record(in)) {
        uint8_t type = cursor_u8(&in);
        cursor_u16(&in); /* the version */
        cursor body = cursor_split(&in, cursor_u16(&in));
        if (type == TLS_ALERT && cursor_left(&body) == 2 && cursor_u8(&body) == TLS_FATAL) {
            return alert_name(cursor_u8(&body));
        }
    }
    return NULL;
}
