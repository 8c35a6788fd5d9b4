#include "discovery/tls.h"

#include <glib.h>

/* RFC 8446, sections 5.1 and 6. */
enum {
    TLS_CHANGE_CIPHER = 20,
    TLS_ALERT = 21,
    TLS_HANDSHAKE = 22,
    TLS_DATA = 23,
    TLS_MAJOR = 3,
    TLS_FATAL = 2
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

static bool begins_tls_record(cursor in)
{
    uint8_t type = cursor_u8(&in);
    return type >= TLS_CHANGE_CIPHER && type <= TLS_DATA && cursor_u8(&in) == TLS_MAJOR;
}

bool tls_begins_handshake(cursor in)
{
    return begins_tls_record(in) && cursor_peek(&in) == TLS_HANDSHAKE;
}

const char *tls_find_alert(cursor in)
{
    while (begins_tls_record(in)) {
        uint8_t type = cursor_u8(&in);
        cursor_u16(&in); /* the version */
        cursor body = cursor_split(&in, cursor_u16(&in));
        if (type == TLS_ALERT && cursor_left(&body) == 2 && cursor_u8(&body) == TLS_FATAL) {
            return alert_name(cursor_u8(&body));
        }
    }
    return NULL;
}
