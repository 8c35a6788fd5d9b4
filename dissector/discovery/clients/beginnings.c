#include "discovery/clients/beginnings.h"

#include "discovery/following/progress.h"
#include "discovery/protocols/kerberos.h"
#include "discovery/table/search.h"

/* Two programs on one host may be at it together. Then `earlier` goes on beside `next`, and each
 * has its own login. Otherwise `next` may be a further request of the earlier one's. */
static void take_place_of(discovery_table *discoveries, discovery_entry *earlier,
                          discovery_entry *next, uint64_t now)
{
    bool may_go_on =
        entry_is_active(earlier) && !entry_has_reply(earlier) &&
        !(entry_is_idle(earlier) && time_since(entry_last_time(earlier), now) >= AT_ONCE);
    discovery *disc = may_go_on ? discovery_table_expand(discoveries, earlier) : NULL;
    bool under_way =
        may_go_on && earlier->status != ENTRY_SUPERSEDED && progress_is_under_way(disc, now);
    if (under_way || (may_go_on && progress_is_waiting(disc))) {
        earlier->status = under_way ? ENTRY_CONCURRENT : ENTRY_SUPERSEDED;
        if (under_way && progress_shortest_wait(disc, now) != UINT64_MAX) {
            discovery_table_expand(discoveries, next)->overlaps = disc->overlaps = true;
        }
        discovery_table_displace(discoveries, earlier, now);
        return;
    }
    if (entry_is_active(earlier)) {
        discovery_table_conclude(discoveries, earlier, ENDED_BY_LOOKUP, now);
    }
    const discovery_result *last = entry_last_request(earlier);
    if (last != NULL && !last->is_bare) {
        discovery_table_expand(discoveries, next);
        entry_hand_login_on(earlier, next);
    }
    discovery_table_forget(discoveries, earlier);
}

static void share_addresses(discovery_table *discoveries, const discovery_entry *earlier,
                            discovery_entry *next)
{
    for (size_t at = 0; at < entry_address_count(earlier); at++) {
        clients_add_address(&discoveries->index, next, entry_address(earlier, at));
    }
}

/* The discovery that the client of a new one may have made just before, or NULL. A client may ask
 * from its loopback, or over the other version of IP than it connects by. */
static discovery_entry *request_before(discovery_table *discoveries, const discovery_entry *entry,
                                       uint64_t time)
{
    const address *client = entry_client(entry);
    const discovery *named =
        discoveries->last_named != NULL ? entry_discovery(discoveries->last_named) : NULL;
    if (named != NULL && time_distance(named->last, time) < AT_ONCE &&
        (address_is_loopback(client) ||
         (address_is_ipv4(client) != address_is_ipv4(&named->client) &&
          (entry->first.link_address == named->sender.address ||
           entry->first.link_address == 0)))) {
        return discoveries->last_named;
    }
    return entry->place.entry->last_replied;
}

/* After a reply from a KDC that it had without URI records, MIT's client looks those up, to learn
 * whether that KDC was the primary. The lookup then goes on with the login of that request. */
static void follow_named_kdc(discovery_table *discoveries, discovery_entry *before,
                             discovery_entry *entry, uint64_t time)
{
    const discovery *named = entry_discovery(before);
    const discovery_step *reply = named->locates != LOCATE_BY_URI ? progress_reply(named) : NULL;
    if (reply == NULL || time_since(reply->last, time) >= AT_ONCE) {
        return;
    }
    discovery_table_expand(discoveries, entry)->began = BEGAN_AFTER_NAMED_KDC;
    /* Only a refused login is tried again, at a KDC from the lookup. */
    if (!reply_is_refusal(reply->attempt.link.reply) || named->request.is_for_service) {
        for (const discovery_step *each = reply; each >= step_at(named, 0); each--) {
            if (step_is_for_target(each) && !step_is_port_check(each)) {
                entry_discovery(entry)->named_kdc = each->peer;
            }
        }
    }
    share_addresses(discoveries, before, entry);
    if (named->locates == LOCATE_WITHOUT_DNS) {
        take_place_of(discoveries, before, entry, time);
    }
}

/* The realm that the client looked up, or else that its request names. NULL if it is not known. */
static char *realm_of(const discovery *disc)
{
    return disc->locates == LOCATE_WITHOUT_DNS ? kerberos_principal_domain(disc->request.principal)
                                               : g_strdup(disc->sought.realm);
}

/* KDC_ERR_WRONG_REALM was a referral if the client goes on at once, and not to the same realm. */
static void note_referral(discovery_table *discoveries, const discovery_entry *before,
                          discovery_entry *next)
{
    discovery_result *last = entry_last_request(before);
    if (before->phase != PHASE_LINGERING || last == NULL ||
        last->reply.error_code != KDC_ERR_WRONG_REALM) {
        return;
    }
    g_autofree char *refused = realm_of(entry_discovery(before));
    g_autofree char *sought = realm_of(discovery_table_expand(discoveries, next));
    if (refused == NULL || g_strcmp0(refused, sought) != 0) {
        result_take_as_referral(last);
    }
}

/* Puts `entry` in place of `earlier`, which may be NULL. For Kerberos, returns request_before(). */
static discovery_entry *succeed(discovery_table *discoveries, discovery_entry *earlier,
                                discovery_entry *entry, uint64_t time)
{
    if (earlier != NULL) {
        take_place_of(discoveries, earlier, entry, time);
    }
    discovery_entry *before = request_before(discoveries, entry, time);
    if (before == NULL || !entry_is_of_kerberos(entry)) {
        return NULL;
    }
    entry->place.entry->last_replied = NULL;
    note_referral(discoveries, before, entry);
    return before;
}

discovery_entry *beginning_with_lookup(discovery_table *discoveries, discovery_entry *earlier,
                                       const address *client, link_sender sender,
                                       const dns_question *asked, stamp when)
{
    discovery_entry *entry =
        discovery_table_add(discoveries, client, sender, asked, when, ENTRY_LATEST);
    discovery_entry *before = succeed(discoveries, earlier, entry, when.time);
    if (asked->type == URIDOA_TYPE_SRV) {
        discovery_table_expand(discoveries, entry)->locates = LOCATE_BY_SRV;
    }
    if (entry_needs_tcp(entry, when.time)) {
        entry_discovery(entry)->began = BEGAN_AFTER_TOO_BIG;
    } else if (asked->type == URIDOA_TYPE_URI && before != NULL) {
        follow_named_kdc(discoveries, before, entry, when.time);
    }
    /* The name that the client asks for next does not tell the site, and so cannot find this one.
     */
    if (wire_name_has_site(asked->name)) {
        discovery_table_expand(discoveries, entry);
    }
    return entry;
}

/* The discovery that a request without a lookup may go on from, or NULL. */
static discovery_entry *find_before_request(discovery_table *discoveries, const address *client,
                                            const dns_question *service, uint64_t time)
{
    search finder;
    tags_of_kerberos(&finder.wanted);
    search_begin(&finder, discoveries, client, SEARCH_EXPANDED, time);
    discovery_entry *latest = search_next(&finder);
    while (latest != NULL &&
           (latest->status == ENTRY_TENTATIVE || !entry_discovery(latest)->kerberos)) {
        latest = search_next(&finder);
    }
    return latest != NULL && entry_discovery(latest)->began == BEGAN_AFTER_NAMED_KDC &&
                   progress_is_check(entry_discovery(latest))
               ? latest
               : clients_find(&discoveries->index, client, service);
}

discovery_entry *beginning_without_lookup(discovery_table *discoveries, const packet_event *pkt,
                                          stamp when)
{
    uridoa_name name;
    dns_question service = question_of(
        pkt->tuple.destination_port == KPASSWD_PORT ? "_kpasswd." : "_kerberos.", &name);
    discovery_entry *earlier =
        find_before_request(discoveries, &pkt->tuple.source, &service, when.time);
    const discovery_result *last = earlier != NULL ? entry_last_request(earlier) : NULL;
    /* Straight after a reply that is too big, a SYN is surely the client's. */
    bool needs_tcp = pkt->length == 0 && last != NULL &&
                     last->reply.error_code == KRB_ERR_RESPONSE_TOO_BIG &&
                     entry_discovery(earlier)->began != BEGAN_AFTER_TOO_BIG &&
                     entry_needs_tcp(earlier, when.time);
    discovery_entry *entry = discovery_table_add(discoveries, &pkt->tuple.source, pkt->sender,
                                                 &service, when, ENTRY_TENTATIVE);
    discovery *disc = discovery_table_expand(discoveries, entry);
    disc->locates = LOCATE_WITHOUT_DNS;
    disc->began = needs_tcp ? BEGAN_AFTER_TOO_BIG : disc->began;
    return entry;
}

void beginning_confirm(discovery_table *discoveries, discovery_entry *entry, uint64_t time)
{
    if (entry->status != ENTRY_TENTATIVE || !verdict_has_login(entry_discovery(entry))) {
        return;
    }
    uridoa_name name;
    dns_question service = question_of(entry_discovery(entry)->name, &name);
    discovery_entry *earlier = NULL;
    for (size_t at = 0; earlier == NULL && at < entry_address_count(entry); at++) {
        earlier = find_before_request(discoveries, entry_address(entry, at), &service, time);
    }
    entry->status = ENTRY_LATEST;
    succeed(discoveries, earlier, entry, time);
}

discovery_entry *beginning_with_kept_answer(discovery_table *discoveries, discovery_entry *earlier,
                                            stamp when)
{
    const discovery *before = entry_discovery(earlier);
    uridoa_name name;
    dns_question asked = question_of(before->name, &name);
    discovery_entry *entry = discovery_table_add(discoveries, &before->client, before->sender,
                                                 &asked, when, ENTRY_LATEST);
    discovery_take_answer(discovery_table_expand(discoveries, entry), before);
    share_addresses(discoveries, earlier, entry);
    take_place_of(discoveries, earlier, entry, when.time);
    return entry;
}
