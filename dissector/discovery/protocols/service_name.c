#include "discovery/protocols/service_name.h"

#include <glib.h>

static const char sites[] = "._sites.";

/* What follows `prefix` at the start of `name`. NULL if `name` is NULL, or begins otherwise. */
static const char *after(const char *name, const char *prefix)
{
    return name != NULL && strncmp(name, prefix, strlen(prefix)) == 0 ? name + strlen(prefix)
                                                                      : NULL;
}

static const char *without(const char *name, const char *prefix)
{
    return after(name, prefix) != NULL ? after(name, prefix) : name;
}

static const char *after_first_label(const service_name *name)
{
    return name->text + name->label_size + 1;
}

service_kind service_name_kind(const char *text)
{
    static const char *const labels[] = {[SERVICE_KDC] = "_kerberos.",
                                         [SERVICE_KPASSWD] = "_kpasswd.",
                                         [SERVICE_KADMIN] = "_kerberos-adm."};
    for (service_kind kind = SERVICE_KDC; kind <= SERVICE_KADMIN; kind++) {
        if (after(text, labels[kind]) != NULL) {
            return kind;
        }
    }
    return SERVICE_OTHER;
}

service_name service_name_parse(const char *text)
{
    service_name name = {
        .text = text, .kind = service_name_kind(text), .label_size = (uint16_t)strcspn(text, ".")};
    const char *rest = without(text + name.label_size, ".");
    for (const char *label = strstr(text, "._"); label != NULL; label = strstr(label + 1, "._")) {
        if (after(label, "._udp.") != NULL) {
            name.transports |= OVER_UDP;
        } else if (after(label, "._tcp.") != NULL) {
            name.transports |= OVER_TCP;
        } else if (!name.has_site && after(label, sites) != NULL) {
            name.has_site = true;
            rest = after(label, sites);
        }
    }
    /* Active Directory puts its domain controllers under dc._msdcs. */
    name.realm = without(without(without(without(rest, "_udp."), "_tcp."), "_http."), "dc._msdcs.");
    return name;
}

/* What follows the first label of `sought` in `asked`, or NULL. */
static const char *after_service(const service_name *sought, const service_name *asked)
{
    return strncmp(asked->text, sought->text, sought->label_size) == 0
               ? asked->text + sought->label_size
               : NULL;
}

bool service_name_has_srv_at(const service_name *sought, const service_name *asked,
                             bool *for_primary)
{
    const char *tail = after_service(sought, asked);
    const char *rest = after(tail, ".");
    const char *domain = after_first_label(sought);
    *for_primary = after(tail, "-master.") != NULL || after(tail, "-primary.") != NULL;
    if (sought->kind != SERVICE_OTHER) {
        return (rest != NULL || *for_primary) && strcmp(sought->realm, asked->realm) == 0;
    }
    if (after(sought->text, "_web._http.") != NULL) {
        domain = after(sought->text, "_web._http.");
        rest = after(asked->text, asked->label_size == strlen("_http") ? "_http." : "_https.");
    }
    return strcmp(sought->text, asked->text) == 0 || g_strcmp0(after(rest, "_udp."), domain) == 0 ||
           g_strcmp0(after(rest, "_tcp."), domain) == 0;
}

bool service_name_falls_back_to(const service_name *sought, const service_name *next)
{
    if (sought->has_site) {
        return g_strcmp0(strstr(sought->text, sites) + strlen(sites),
                         after(after_service(sought, next), ".")) == 0;
    }
    return sought->kind == SERVICE_KPASSWD && next->kind == SERVICE_KADMIN &&
           strcmp(after_first_label(sought), after_first_label(next)) == 0;
}

bool wire_name_has_site(const uridoa_name *name)
{
    return memmem(name->wire, name->length, "\6_sites", strlen("\6_sites")) != NULL;
}

bool wire_name_before_kadmin(const uridoa_name *asked, uridoa_name *before)
{
    static const char admin[] = "\15_kerberos-adm";
    static const char kpasswd[] = "\10_kpasswd";
    if (asked->length <= strlen(admin) || memcmp(asked->wire, admin, strlen(admin)) != 0) {
        return false;
    }
    size_t domain_size = asked->length - (sizeof admin - 1);
    memcpy(before->wire, kpasswd, sizeof kpasswd - 1);
    memcpy(before->wire + sizeof kpasswd - 1, asked->wire + sizeof admin - 1, domain_size);
    before->length = (uint8_t)(strlen(kpasswd) + domain_size);
    return true;
}
