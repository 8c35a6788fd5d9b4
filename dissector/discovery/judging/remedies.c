#include "discovery/judging/remedies.h"

#include "base/words.h"
#include "discovery/following/inferences.h"

static const char replied_at_another_time[] = "The host replied at another time. Check that its "
                                              "service still runs, and look for packet loss.";

static const char made_up_denial[] =
    "The negative answers have no SOA record, so a forwarder may have made them up. "
    "Ask the zone's own server with dig.";

static const recent_reply *find_reply(const discovery *disc, const discovery_step *failed,
                                      const evidence *shown)
{
    const recent_reply *found =
        evidence_find_reply(shown, &disc->client, say_address(&failed->peer).text, disc->last);
    const char *host = host_at(disc, target_at(disc, failed->attempt.target)->host)->name;
    return found != NULL || failed->attempt.presumed
               ? found
               : evidence_find_reply(shown, &disc->client, host, disc->last);
}

static bool has_failed_there(const discovery *disc, const recent_reply *reply)
{
    for (size_t at = 0; at < disc->steps->len; at++) {
        const discovery_step *step = step_at(disc, at);
        if (step_is_for_target(step) && outcome_is_bad(step->outcome) &&
            (step->kind == STEP_NEIGHBOUR
                 ? address_equal(&step->peer, &reply->peer)
                 : step_is_to(step, &reply->peer, reply->port, reply->transport))) {
            return true;
        }
    }
    return false;
}

static char *remedy_for_path(const discovery *disc, const discovery_step *failed,
                             const recent_reply *reply)
{
    if (has_failed_there(disc, reply)) {
        return g_strdup(replied_at_another_time);
    }
    bool ipv4 = address_is_ipv4(&failed->peer);
    if (ipv4 != address_is_ipv4(&reply->peer)) {
        return g_strdup_printf("The host replied over %s, so keep its record. Fix the %s path to "
                               "it, or remove its %s record.",
                               ipv4 ? "IPv6" : "IPv4", ipv4 ? "IPv4" : "IPv6", ipv4 ? "A" : "AAAA");
    }
    if (!address_equal(&failed->peer, &reply->peer)) {
        return g_strdup_printf("The host replied at %s. Fix the path to its other address, or "
                               "remove that address from DNS.",
                               say_address(&reply->peer).text);
    }
    return g_strdup_printf("The host replied on %s port %u, so it is up. Check that it listens on "
                           "%s port %u, and that no firewall blocks that.",
                           transport_names[reply->transport], reply->port,
                           transport_names[failed->attempt.transport], failed->attempt.port);
}

/* Another attempt on the same address that the host took or refused itself, or NULL. */
static const discovery_step *find_sign_of_life(const discovery *disc, const discovery_step *failed)
{
    for (size_t at = 0; at < disc->steps->len; at++) {
        const discovery_step *step = step_at(disc, at);
        if (step->kind == STEP_CONNECTION && address_equal(&step->peer, &failed->peer) &&
            connection_shows_host_up(&step->attempt.link)) {
            return step;
        }
    }
    return NULL;
}

/* The lookup that gave the attempt's host an address under a longer name than its own, or NULL. */
static const discovery_step *find_suffixed_lookup(const discovery *disc,
                                                  const discovery_step *failed)
{
    uint8_t index = target_at(disc, failed->attempt.target)->host;
    const target_host *host = host_at(disc, index);
    for (size_t at = 0; host->form == HOST_RELATIVE && at < disc->steps->len; at++) {
        const discovery_step *step = step_at(disc, at);
        if (step->kind == STEP_ADDRESS && step->lookup.host == index &&
            step->outcome == STEP_ANSWERED && g_str_has_prefix(step->lookup.name, host->name) &&
            strcmp(step->lookup.name, host->name) != 0) {
            return step;
        }
    }
    return NULL;
}

/* Where the client got the address may be the fault, whatever became of the attempt. */
static char *remedy_for_address(const discovery *disc, const discovery_step *failed)
{
    const target_host *host = host_at(disc, target_at(disc, failed->attempt.target)->host);
    const discovery_step *suffixed = find_suffixed_lookup(disc, failed);
    if (address_is_loopback(&failed->peer) && host->lookups > 0) {
        return g_strdup(uridoa_finding_describe(URIDOA_TARGET_LOCAL)->remedy);
    }
    if (suffixed == NULL) {
        return NULL;
    }
    return g_strdup_printf("The address is that of %s "
                           "The client added a suffix from its search list, "
                           "where a wildcard may answer for any name. "
                           "End the host in the record with a dot.",
                           suffixed->lookup.name);
}

/* The host has given no sign of life, so the remedy depends on where the client found it. */
static char *remedy_for_dead_host(const discovery *disc, const discovery_step *failed)
{
    if (failed->attempt.presumed) {
        return g_strdup("No lookup in the capture gave this address, so the records may be right. "
                        "Look for it in the client's /etc/hosts, or empty the client's DNS cache.");
    }
    if (disc->locates == LOCATE_WITHOUT_DNS) {
        return g_strdup("Check that this KDC runs, and that no firewall blocks its port. "
                        "If it is retired, take it out of the client's krb5.conf or sssd.conf.");
    }
    if (failed->outcome == STEP_SILENT && disc->kerberos &&
        target_at(disc, failed->attempt.target)->source == TARGET_FROM_URI) {
        return g_strconcat(uridoa_finding_describe(URIDOA_TARGET_SILENT)->remedy,
                           " Dead URI targets do not make MIT's client ask for SRV records.", NULL);
    }
    return NULL;
}

static char *remedy_for_other_clients_reply(const recent_reply *reply, endpoint failed)
{
    return g_strdup_printf("The host replied to another client on %s port %u, so keep its record. "
                           "Check the path and the firewall between this client and %s port %u.",
                           transport_names[reply->transport], reply->port,
                           transport_names[failed.transport], failed.port);
}

bool remedies_may_change(const GPtrArray *login)
{
    bool may_change = false;
    for (guint each = 0; each < login->len; each++) {
        const discovery_result *request = login->pdata[each];
        for (guint at = 0; at < request->findings->len; at++) {
            may_change |= !address_is_unspecified(&result_finding_at(request, at)->dead_host.host);
        }
    }
    return may_change;
}

static void revise(result_finding *finding, const discovery_result *request, const evidence *shown)
{
    phrase host = say_address(&finding->dead_host.host);
    const recent_reply *reply = evidence_find_reply(shown, NULL, host.text, request->start);
    if (reply != NULL) {
        g_free(finding->remedy);
        finding->remedy =
            evidence_find_reply(shown, &request->client, host.text, request->start) != NULL
                ? g_strdup(replied_at_another_time)
                : remedy_for_other_clients_reply(reply, finding->dead_host);
    }
}

void remedies_revise(GPtrArray *login, const evidence *shown)
{
    for (guint each = 0; each < login->len; each++) {
        discovery_result *request = login->pdata[each];
        for (guint at = 0; at < request->findings->len; at++) {
            result_finding *finding = &g_array_index(request->findings, result_finding, at);
            if (!address_is_unspecified(&finding->dead_host.host)) {
                revise(finding, request, shown);
            }
        }
    }
}

char *remedy_for_attempt(const discovery *disc, const discovery_step *failed, const evidence *shown,
                         endpoint *dead_host)
{
    const endpoint place = {failed->peer, failed->attempt.port, failed->attempt.transport};
    char *of_address = remedy_for_address(disc, failed);
    if (of_address != NULL || (failed->outcome != STEP_SILENT && failed->outcome != STEP_REFUSED)) {
        return of_address;
    }
    if (connection_was_accepted(&failed->attempt.link)) {
        return g_strdup("The host takes the connection, but its service does not reply. See that "
                        "service's log, or restart it.");
    }
    if (!address_is_unspecified(&failed->attempt.unexpected_source)) {
        return g_strdup_printf(
            "A reply came from %s instead, and the client discards that. Make the "
            "server or its NAT reply from the address that was asked.",
            say_address(&failed->attempt.unexpected_source).text);
    }
    const recent_reply *reply = find_reply(disc, failed, shown);
    if (reply != NULL) {
        return remedy_for_path(disc, failed, reply);
    }
    reply = evidence_find_reply(shown, NULL, say_address(&failed->peer).text, disc->last);
    if (reply != NULL) {
        return remedy_for_other_clients_reply(reply, place);
    }
    const discovery_step *alive =
        failed->outcome == STEP_SILENT ? find_sign_of_life(disc, failed) : NULL;
    if (alive == NULL) {
        *dead_host = place;
        return remedy_for_dead_host(disc, failed);
    }
    return g_strdup_printf("The host is up, since it answered on %s port %u. Check its service, "
                           "and that no firewall blocks %s port %u.",
                           transport_names[alive->attempt.transport], alive->attempt.port,
                           transport_names[failed->attempt.transport], failed->attempt.port);
}

char *remedy_for_silent_lookup(const discovery *disc, const discovery_step *lookup,
                               const evidence *shown)
{
    const char *half = step_unanswered_half(lookup);
    if (half != NULL) {
        return g_strdup_printf(
            "Fix the server, forwarder or firewall that drops queries for %s records. "
            "The client waits for both answers, "
            "and a server must answer even if it has no such record.",
            half);
    }
    if (lookup->kind == STEP_URI && evidence_lacks_only_uri(shown, &lookup->peer)) {
        return g_strconcat(
            "Let type 256 through the firewall or forwarder.",
            disc->kerberos ? " On MIT's client, dns_uri_lookup = false avoids the wait." : "",
            NULL);
    }
    return evidence_has_server(shown, &lookup->peer)
               ? g_strdup("The server answered other queries. Look for packet loss, and for a zone "
                          "that it cannot reach.")
               : NULL;
}

char *remedy_for_dns_error(const discovery_step *lookup)
{
    if (lookup->lookup.extended_error != NULL) {
        return g_strdup("Fix the cause that the server names in its extended DNS error.");
    }
    return lookup->lookup.rcode == URIDOA_RCODE_NOERROR
               ? g_strdup_printf("%s does not recurse for this client. Allow recursion there, or "
                                 "give the client a recursive resolver.",
                                 say_address(&lookup->lookup.answerer).text)
               : NULL;
}

/* A router that protects against DNS rebinding strips private addresses, and adds no SOA record. */
char *remedy_for_missing_address(const discovery *disc, uint8_t host)
{
    for (size_t at = 0; at < disc->steps->len; at++) {
        const discovery_step *step = step_at(disc, at);
        if (step->kind == STEP_ADDRESS && step->lookup.host == host && step->lookup.lacks_soa) {
            return g_strjoin(" ", uridoa_finding_describe(URIDOA_TARGET_NO_ADDRESS)->remedy,
                             made_up_denial, NULL);
        }
    }
    return NULL;
}

/* Puts what speaks against the client's negative answers behind `usual`, or in its place. NULL if
 * nothing does. */
static char *remedy_for_denials(const discovery *disc, const char *usual)
{
    size_t denials = 0;
    size_t without_soa = 0;
    for (size_t at = 0; at < disc->steps->len; at++) {
        const discovery_step *step = step_at(disc, at);
        if (step->outcome != STEP_NEGATIVE) {
            continue;
        }
        if (!address_is_unspecified(&step->lookup.conflicting_server)) {
            return g_strdup_printf("The client's DNS servers disagree: %s has the records, "
                                   "but %s answered first that there are none. "
                                   "Send queries for this domain only to a server that has it.",
                                   say_address(&step->lookup.conflicting_server).text,
                                   say_address(&step->lookup.answerer).text);
        }
        denials++;
        without_soa += step->lookup.lacks_soa;
    }
    return denials > 0 && without_soa == denials ? g_strjoin(" ", usual, made_up_denial, NULL)
                                                 : NULL;
}

char *remedy_for_emptiness(const discovery *disc)
{
    const discovery_step *last = discovery_last_step(disc, STEP_URI);
    if (last != NULL && last->outcome == STEP_ANSWERED) {
        return g_strdup(last->lookup.usable > 0
                            ? "Publish a record with a tcp target. The client needs TCP for this "
                              "request, and skips udp targets."
                            : "Fix the URI records; uridoa audit says what is wrong with them.");
    }
    for (size_t at = 0; at < disc->steps->len; at++) {
        if (outcome_is_bad(step_at(disc, at)->outcome)) {
            return g_strdup("Fix the lookups that failed. The records may well be there.");
        }
    }
    if (disc->began == BEGAN_AFTER_TOO_BIG) {
        return g_strdup(
            "Publish an SRV record for the KDC under _tcp. The reply was too big for UDP, "
            "so the client needs TCP for this request.");
    }
    if (disc->locates != LOCATE_BY_SRV) {
        return remedy_for_denials(disc, uridoa_finding_describe(URIDOA_DISCOVERY_EMPTY)->remedy);
    }
    g_autofree char *publish = g_strdup_printf(
        "Publish SRV records for the KDCs at _kerberos._udp.%s and at _kerberos._tcp.%s "
        "Or name the KDCs in the client's krb5.conf.",
        disc->sought.realm, disc->sought.realm);
    char *doubt = remedy_for_denials(disc, publish);
    return doubt != NULL ? doubt : g_steal_pointer(&publish);
}
