#include "uridoa/service.h"

#include "scan.h"

#include <string.h>

enum { KERBEROS_PORT = 88, KPASSWD_PORT = 464, KADMIN_PORT = 749 };

/* IANA's Enumservice Registrations. With subtypes, the scheme is the subtype. */
static const struct {
    const char *type;
    const char *subtypes;
    const char *schemes; /* where there are no subtypes */
} enumservices[] = {
    {"acct", NULL, "acct"},
    {"email", "mailto", NULL},
    {"ems", "mailto tel", NULL},
    {"fax", "tel", NULL},
    {"ft", "ftp", NULL},
    {"h323", NULL, "h323"},
    {"iax", NULL, "iax"},
    {"ical-access", "http https", NULL},
    {"ical-sched", "mailto", NULL},
    {"ifax", "mailto", NULL},
    {"im", NULL, "im"},
    {"mms", "mailto tel", NULL},
    {"pres", NULL, "pres"},
    {"pstn", "sip tel", NULL},
    {"sip", NULL, "sip sips"},
    {"sms", "mailto tel", NULL},
    {"unifmsg", "http https sip sips", NULL},
    {"vcard", NULL, "http https"},
    {"videomsg", "http https sip sips", NULL},
    {"voice", "tel", NULL},
    {"voicemsg", "http https sip sips tel", NULL},
    {"vpim", "ldap mailto", NULL},
    {"web", "http https", NULL},
    {"xmpp", NULL, "xmpp"},
};

/* The schemes that satisfy each subtype: its own, which stands first, and its secure form. */
static const char *const subtype_schemes[] = {
    "ftp", "http https", "https", "ldap", "mailto", "sip sips", "sips", "tel",
};

/* A service label without its underscore. */
typedef struct {
    const char *text;
    size_t length;
} service_label;

static bool is(service_label label, const char *list)
{
    return list != NULL && scan_is_listed(list, label.text, label.length);
}

static const char *schemes_of_subtype(service_label subtype)
{
    for (size_t row = 0; row < G_N_ELEMENTS(subtype_schemes); row++) {
        if (strcspn(subtype_schemes[row], " ") == subtype.length &&
            memcmp(subtype_schemes[row], subtype.text, subtype.length) == 0) {
            return subtype_schemes[row];
        }
    }
    return NULL;
}

static const char *schemes_of_enumservice(service_label first, service_label last, size_t count)
{
    for (size_t row = 0; row < G_N_ELEMENTS(enumservices); row++) {
        if (!is(last, enumservices[row].type)) {
            continue;
        }
        if (count == 1) {
            return enumservices[row].schemes;
        }
        if (count == 2 && is(first, enumservices[row].subtypes)) {
            return schemes_of_subtype(first);
        }
    }
    return NULL;
}

static uridoa_service_form classify(uridoa_service *service, service_label first,
                                    service_label last, size_t count)
{
    if (count == 0) {
        return URIDOA_SERVICE_NONE;
    }
    if (count == 2 && first.length > 0 && is(last, "tcp udp sctp dccp")) {
        return URIDOA_SERVICE_TRANSPORT;
    }
    if (count == 2 && is(first, "web") && is(last, "http")) {
        service->schemes = "http https";
        return URIDOA_SERVICE_WEB;
    }
    if (count == 2 && is(first, "web") && is(last, "https")) {
        return URIDOA_SERVICE_WEB_HTTPS;
    }
    if (count == 1 && is(first, "kerberos kpasswd kerberos-adm")) {
        return URIDOA_SERVICE_KERBEROS;
    }
    if (is(last, "did")) {
        return URIDOA_SERVICE_DID;
    }
    service->schemes = schemes_of_enumservice(first, last, count);
    return service->schemes != NULL ? URIDOA_SERVICE_ENUM : URIDOA_SERVICE_UNREGISTERED;
}

static bool has_star_label(const uridoa_name *name)
{
    for (cursor in = cursor_over(name->wire, name->length); cursor_left(&in) > 0;) {
        if (scan_equals(name->wire, cursor_string(&in), "*")) {
            return true;
        }
    }
    return false;
}

void uridoa_service_split(uridoa_service *service, const uridoa_name *owner)
{
    uridoa_name *labels = &service->labels;
    *labels = *owner;
    uridoa_name_lower(labels);

    service_label first = {"", 0};
    service_label last = first;
    size_t count = 0;
    cursor in = cursor_over(labels->wire, labels->length);
    for (cursor ahead = in;; in = ahead) {
        cursor label = cursor_split(&ahead, cursor_u8(&ahead));
        if (cursor_u8(&label) != '_') {
            break;
        }
        last = (service_label){(const char *)cursor_here(&label), cursor_left(&label)};
        first = count++ == 0 ? last : first;
    }
    service->base.length = (uint8_t)cursor_left(&in);
    memcpy(service->base.wire, cursor_here(&in), cursor_left(&in));
    labels->wire[in.at] = 0;
    labels->length = (uint8_t)(in.at + 1);

    service->schemes = NULL;
    service->form = classify(service, first, last, count);
    service->misplaced_wildcard = count > 0 && has_star_label(&service->base);
    service->kerberos_port = KERBEROS_PORT;
    if (is(first, "kpasswd")) {
        service->kerberos_port = KPASSWD_PORT;
    } else if (is(first, "kerberos-adm")) {
        service->kerberos_port = KADMIN_PORT;
    }
}

const char *uridoa_service_format(const uridoa_service *service, char text[URIDOA_NAME_TEXT_SIZE])
{
    text[strlen(uridoa_name_format(&service->labels, text)) - 1] = '\0';
    return text;
}

const char *uridoa_service_form_name(uridoa_service_form form)
{
    static const char *const names[] = {
        [URIDOA_SERVICE_NONE] = "no service",
        [URIDOA_SERVICE_UNREGISTERED] = "of no known form",
        [URIDOA_SERVICE_TRANSPORT] = "service name and transport",
        [URIDOA_SERVICE_ENUM] = "Enumservice",
        [URIDOA_SERVICE_WEB] = "web site",
        [URIDOA_SERVICE_WEB_HTTPS] = "a mistake for _web._http",
        [URIDOA_SERVICE_KERBEROS] = "Kerberos discovery",
        [URIDOA_SERVICE_DID] = "decentralized identifier",
    };
    return names[form];
}

bool uridoa_service_allows(const uridoa_service *service, const char *scheme, size_t length)
{
    return service->schemes == NULL || scan_is_listed(service->schemes, scheme, length);
}

/* Makes one underscore label of `part`, which may have its underscore already. */
static bool make_label(uridoa_name *label, cursor part)
{
    scan_accept(&part, "_");
    size_t length = cursor_left(&part);
    if (length == 0 || length >= URIDOA_LABEL_MAX) {
        return false;
    }
    *label = (uridoa_name){.length = (uint8_t)(length + 3), .wire = {(uint8_t)(length + 1), '_'}};
    memcpy(label->wire + 2, cursor_here(&part), length);
    return true;
}

bool uridoa_service_parse(uridoa_name *labels, const char *text, size_t length)
{
    cursor in = cursor_over((const uint8_t *)text, length);
    scan_accept(&in, "E2U+");
    bool reversed = memchr(text, ':', length) != NULL;
    *labels = (uridoa_name){.length = 1};
    do {
        uridoa_name label;
        uridoa_range part = scan_until(&in, reversed ? ":" : "/.");
        if (!make_label(&label, cursor_within(in.bytes, part)) ||
            !uridoa_name_join(labels, reversed ? &label : labels, reversed ? labels : &label)) {
            return false;
        }
    } while (cursor_skip(&in, 1));
    uridoa_name_lower(labels);
    return true;
}
