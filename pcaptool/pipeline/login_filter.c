#include "pipeline/login_filter.h"

#include "discovery/protocols/kerberos_request.h"
#include "discovery/protocols/service_name.h"
#include "discovery/result/result.h"

static bool has_lookup(const set_pattern *pattern, const char *name, uint16_t type)
{
    uridoa_name owner;
    uridoa_error error;
    return name != NULL && uridoa_name_parse(&owner, name, strlen(name), NULL, &error) &&
           set_pattern_has_entry(pattern, &(uridoa_rr){.type = type, .rr_class = URIDOA_CLASS_IN},
                                 &owner);
}

/* The name that a URI lookup before the request would have had. NULL if its realm is not known. */
static char *uri_name_of(const discovery_result *request)
{
    if (*request->name != '\0') {
        service_name asked = service_name_parse(request->name);
        return g_strconcat(asked.kind == SERVICE_KPASSWD ? "_kpasswd." : "_kerberos.", asked.realm,
                           NULL);
    }
    g_autofree char *realm = kerberos_principal_domain(request->principal);
    return realm != NULL ? g_strconcat("_kerberos.", realm, NULL) : NULL;
}

static bool is_selected(const set_pattern *pattern, const discovery_result *request)
{
    if (!request->without_uri) {
        return true;
    }
    g_autofree char *uri_name = uri_name_of(request);
    return !pattern->has_server && pattern->port == 0 &&
           (has_lookup(pattern, request->name, URIDOA_TYPE_SRV) ||
            has_lookup(pattern, uri_name, URIDOA_TYPE_URI));
}

bool login_is_selected(const set_pattern *pattern, const GPtrArray *login)
{
    for (guint at = 0; at < login->len; at++) {
        if (is_selected(pattern, login->pdata[at])) {
            return true;
        }
    }
    return false;
}
