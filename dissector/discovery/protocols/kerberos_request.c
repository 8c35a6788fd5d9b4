#include "discovery/protocols/kerberos_request.h"

#include "discovery/protocols/der.h"

#include <uridoa/text.h>

/* The numbers of the fields in KDC-REQ, KDC-REQ-BODY and PrincipalName. */
enum { FIELD_BODY = 4 };
enum { FIELD_CLIENT = 1, FIELD_REALM = 2, FIELD_SERVER = 3, FIELD_NONCE = 7 };
enum { FIELD_NAME_PARTS = 1 };

enum { PRINCIPAL_SIZE_MOST = 256 };

/* Takes one element with this tag, and returns as much of its contents as was captured. */
static cursor take_element(cursor *in, uint8_t tag)
{
    der_reader der = {*in, false};
    size_t length = der_enter(&der, tag);
    if (der.foreign || der.in.failed) {
        cursor_skip(in, cursor_left(in));
        return cursor_split(in, 0);
    }
    *in = der.in;
    return cursor_split(in, MIN(length, cursor_left(in)));
}

/* The contents of a numbered field of a SEQUENCE. They are empty if it is absent. */
static cursor field_of(cursor sequence, unsigned number)
{
    cursor fields = take_element(&sequence, TAG_SEQUENCE);
    while (cursor_left(&fields) > 0 && cursor_peek(&fields) < TAG_FIRST_FIELD + number) {
        take_element(&fields, cursor_peek(&fields));
    }
    return take_element(&fields, (uint8_t)(TAG_FIRST_FIELD + number));
}

/* Over TCP a length comes first, unless the client has sent that in a segment of its own. */
static cursor message_in(const packet_event *sent)
{
    cursor message = sent->data;
    if (sent->tuple.transport == TRANSPORT_TCP && cursor_peek(&message) == 0) {
        cursor_skip(&message, sizeof(uint32_t));
    }
    return message;
}

/* False unless the packet has a request whose body reaches its nonce. */
static bool find_body(const packet_event *sent, cursor *body)
{
    if (sent->kind != EVENT_PACKET) {
        return false;
    }
    cursor message = message_in(sent);
    uint8_t tag = cursor_peek(&message) == TAG_TGS_REQ ? TAG_TGS_REQ : TAG_AS_REQ;
    *body = field_of(take_element(&message, tag), FIELD_BODY);
    cursor nonce = field_of(*body, FIELD_NONCE);
    return cursor_left(&nonce) > 0;
}

static void append_string(GString *text, cursor *in)
{
    cursor string = take_element(in, TAG_GENERAL_STRING);
    g_string_append_len(text, (const char *)cursor_here(&string), (gssize)cursor_left(&string));
}

/* Such as "host/www.example.com@EXAMPLE.COM". NULL if the field is absent. */
static char *read_principal(cursor body, unsigned field)
{
    cursor list = field_of(field_of(body, field), FIELD_NAME_PARTS);
    cursor parts = take_element(&list, TAG_SEQUENCE);
    if (cursor_left(&parts) == 0) {
        return NULL;
    }
    g_autoptr(GString) text = g_string_new(NULL);
    while (cursor_left(&parts) > 0) {
        append_string(text, &parts);
        g_string_append_c(text, cursor_left(&parts) > 0 ? '/' : '@');
    }
    cursor realm = field_of(body, FIELD_REALM);
    append_string(text, &realm);
    return uridoa_text_escape((const uint8_t *)text->str, MIN(text->len, PRINCIPAL_SIZE_MOST));
}

void kerberos_request_read(kerberos_request *request, const packet_event *sent)
{
    cursor body;
    if (request->bytes != NULL || !find_body(sent, &body)) {
        return;
    }
    cursor message = message_in(sent);
    request->bytes = g_bytes_new(cursor_here(&message), cursor_left(&message));
    request->is_for_service = cursor_peek(&message) == TAG_TGS_REQ;
    request->principal =
        read_principal(body, request->is_for_service ? FIELD_SERVER : FIELD_CLIENT);
}

void kerberos_request_clear(kerberos_request *request)
{
    g_clear_pointer(&request->bytes, g_bytes_unref);
    g_free(request->principal);
}

char *kerberos_principal_domain(const char *principal)
{
    const char *at_sign = principal != NULL ? strrchr(principal, '@') : NULL;
    if (at_sign == NULL) {
        return NULL;
    }
    g_autofree char *realm = g_ascii_strdown(at_sign + 1, -1);
    return g_strconcat(realm, ".", NULL);
}

/* The snap length may have cut the two at different places. */
request_match kerberos_request_match(const kerberos_request *known, const packet_event *sent)
{
    cursor body;
    if (known->bytes == NULL || !find_body(sent, &body)) {
        return REQUEST_UNREADABLE;
    }
    gsize size = 0;
    const void *bytes = g_bytes_get_data(known->bytes, &size);
    cursor message = message_in(sent);
    return memcmp(bytes, cursor_here(&message), MIN(size, cursor_left(&message))) == 0
               ? REQUEST_SAME
               : REQUEST_OTHER;
}
