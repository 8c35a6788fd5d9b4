#include "discovery/judging/remedies.h"

#include "base/words.h"

static const recent_reply *find_reply(const discovery *open, const step *failed,
                                      recent_replies *replies)
{
    const recent_reply *found =
        recent_replies_find(replies, &open->client, say_address(&failed->peer).text, open->last);
    const char *host = host_at(open, target_at(open, failed->attempt.target)->host)->name;
    return found != NULL || failed->attempt.presumed
               ? found
               : recent_replies_find(replies, &open->client, host, open->last);
}

static bool has_failed_there(const discovery *open, const recent_reply *reply)
{
    for (size_t at = 0; at < open->steps->len; at++) {
        const step *one = step_at(open, at);
        if (step_is_for_target(one) && outcome_is_bad(one->outcome) &&
            (one->kind == STEP_NEIGHBOUR
                 ? address_equal(&one->peer, &reply->peer)
                 : step_is_to(one, &reply->peer, reply->port, reply->transport))) {
            return true;
        }
    }
    return false;
}

static char *remedy_for_path(const discovery *open, const step *failed, const recent_reply *reply)
{
    if (has_failed_there(open, reply)) {
        return g_strdup("The host replied at another time. Check that its service still runs, and "
                        "look for packet loss.");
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

/* Another attempt on the same address that the host took, or NULL. */
static const step *find_sign_of_life(const discovery *open, const step *failed)
{
    for (size_t at = 0; at < open->steps->len; at++) {
        const step *one = step_at(open, at);
        if (one->kind == STEP_CONNECTION && address_equal(&one->peer, &failed->peer) &&
            connection_was_accepted(&one->attempt.link)) {
            return one;
        }
    }
    return NULL;
}

char *remedy_for_attempt(const discovery *open, const step *failed, recent_replies *replies)
{
    if (failed->outcome != STEP_SILENT && failed->outcome != STEP_REFUSED) {
        return NULL;
    }
    if (connection_was_accepted(&failed->attempt.link)) {
        return g_strdup("The host takes the connection, but its service does not reply. See that "
                        "service's log, or restart it.");
    }
    if (!address_equal(&failed->attempt.stranger, &(address){{0}})) {
        return g_strdup_printf(
            "A reply came from %s instead, and the client discards that. Make the "
            "server or its NAT reply from the address that was asked.",
            say_address(&failed->attempt.stranger).text);
    }
    const recent_reply *reply = find_reply(open, failed, replies);
    if (reply != NULL) {
        return remedy_for_path(open, failed, reply);
    }
    if (failed->attempt.presumed) {
        return g_strdup("No lookup in the capture gave this address, so the records may be right. "
                        "Look for it in the client's /etc/hosts, or empty the client's DNS cache.");
    }
    const step *alive = failed->outcome == STEP_SILENT ? find_sign_of_life(open, failed) : NULL;
    if (alive == NULL) {
        return NULL;
    }
    return g_strdup_printf("The host is up, since it answered on %s port %u. Check its service, "
                           "and that no firewall blocks %s port %u.",
                           transport_names[alive->attempt.transport], alive->attempt.port,
                           transport_names[failed->attempt.transport], failed->attempt.port);
}

char *remedy_for_emptiness(const discovery *open)
{
    const step *last = discovery_last_step(open, STEP_URI);
    if (last != NULL && last->outcome == STEP_ANSWERED) {
        return g_strdup(last->lookup.usable > 0
                            ? "Publish a record with a tcp target. The client needs TCP for this "
                              "request, and skips udp targets."
                            : "Fix the URI records; uridoa audit says what is wrong with them.");
    }
    for (size_t at = 0; at < open->steps->len; at++) {
        if (outcome_is_bad(step_at(open, at)->outcome)) {
            return g_strdup("Fix the lookups that failed. The records may well be there.");
        }
    }
    return NULL;
}
