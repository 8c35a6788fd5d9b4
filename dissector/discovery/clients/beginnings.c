#include "discovery/clients/beginnings.h"

#include "discovery/following/progress.h"
#include "discovery/protocols/kerberos.h"
#include "discovery/table/search.h"

/* Two programs on one host may be at it together. Then `earlier` goes on beside `next`, and each
 * has its own login. Otherwise `next` may be a further request of the earlier one's. */
static void take_place_of(discovery_table *all, discovery_entry *earlier, discovery_entry *next,
                          uint64_t now)
{
    bool may_go_on =
        entry_is_active(earlier) && !entry_has_reply(earlier) &&
        !(entry_is_idle(earlier) && time_since(entry_last_time(earlier), now) >= AT_ONCE);
    const discovery *open = may_go_on ? discovery_table_expand(all, earlier) : NULL;
    bool under_way =
        may_go_on && earlier->status != ENTRY_SUPERSEDED && progress_is_under_way(open, now);
    if (under_way || (may_go_on && progress_is_waiting(open))) {
        earlier->status = under_way ? ENTRY_CONCURRENT : ENTRY_SUPERSEDED;
        if (under_way && progress_shortest_wait(open, now) != UINT64_MAX) {
            discovery_table_expand(all, next);
            next->state->overlaps = earlier->state->overlaps = true;
        }
        discovery_table_displace(all, earlier, now);
        return;
    }
    if (entry_is_active(earlier)) {
        discovery_table_conclude(all, earlier, ENDED_BY_LOOKUP, now);
    }
    const story *last = entry_last_request(earlier);
    if (last != NULL && !last->is_bare) {
        discovery_table_expand(all, next);
        GPtrArray *none = next->state->login;
        next->state->login = earlier->state->login;
        earlier->state->login = none;
    }
    discovery_table_forget(all, earlier);
}

/* The discovery that the client of a new one may have made just before, or NULL. A client may ask
 * from its loopback, or over the other version of IP than it connects by. */
static discovery_entry *request_before(discovery_table *all, const discovery_entry *one,
                                       uint64_t time)
{
    const address *client = entry_client(one);
    const discovery *named = all->last_named != NULL ? &all->last_named->state->disc : NULL;
    if (named != NULL && time_distance(named->last, time) < AT_ONCE &&
        (address_is_loopback(client) ||
         (address_is_ipv4(client) != address_is_ipv4(&named->client) &&
          (one->first.link_address == named->sender.address || one->first.link_address == 0)))) {
        return all->last_named;
    }
    return one->place.entry->last_replied;
}

/* After a reply from a KDC that it had without URI records, MIT's client looks those up, to learn
 * whether that KDC was the primary. The lookup then goes on with the login of that request. */
static void follow_named_kdc(discovery_table *all, discovery_entry *before, discovery_entry *one,
                             uint64_t time)
{
    const discovery *named = &before->state->disc;
    const discovery_step *reply =
        named->locates != LOCATE_BY_URI && !entry_is_active(before) ? progress_reply(named) : NULL;
    if (reply == NULL || time_since(reply->last, time) >= AT_ONCE) {
        return;
    }
    discovery_table_expand(all, one)->began = BEGAN_AFTER_NAMED_KDC;
    /* Only a refused login is tried again, at a KDC from the lookup. */
    if (!reply_is_refusal(reply->attempt.link.reply) || named->request.is_for_service) {
        for (const discovery_step *each = reply; each >= step_at(named, 0); each--) {
            if (step_is_for_target(each) && !step_is_port_check(each)) {
                one->state->disc.named_kdc = each->peer;
            }
        }
    }
    clients_add_address(&all->index, one, &named->client);
    for (size_t at = 0; at < before->state->place_count; at++) {
        clients_add_address(&all->index, one, &before->state->places[at].entry->host);
    }
    if (named->locates == LOCATE_WITHOUT_DNS) {
        take_place_of(all, before, one, time);
    }
}

/* Puts `one` in place of `earlier`, which may be NULL. For Kerberos, returns request_before(). */
static discovery_entry *succeed(discovery_table *all, discovery_entry *earlier,
                                discovery_entry *one, uint64_t time)
{
    if (earlier != NULL) {
        take_place_of(all, earlier, one, time);
    }
    discovery_entry *before = request_before(all, one, time);
    if (before == NULL || !entry_is_of_kerberos(one)) {
        return NULL;
    }
    one->place.entry->last_replied = NULL;
    /* A request for the same name has given way already, so that one was for another realm. */
    if (before->phase == PHASE_LINGERING && before->state->login->len > 0) {
        story_take_as_referral(login_last(before->state->login));
    }
    return before;
}

discovery_entry *beginning_with_lookup(discovery_table *all, discovery_entry *earlier,
                                       const address *client, link_sender sender,
                                       const dns_question *asked, stamp when)
{
    discovery_entry *one = discovery_table_add(all, client, sender, asked, when, ENTRY_LATEST);
    discovery_entry *before = succeed(all, earlier, one, when.time);
    if (asked->type != URIDOA_TYPE_URI) {
        discovery_table_expand(all, one)->locates =
            asked->type == URIDOA_TYPE_SRV ? LOCATE_BY_SRV : LOCATE_WITHOUT_DNS;
    }
    if (asked->type != 0 && entry_needs_tcp(one, when.time)) {
        one->state->disc.began = BEGAN_AFTER_TOO_BIG;
    } else if (asked->type == URIDOA_TYPE_URI && before != NULL) {
        follow_named_kdc(all, before, one, when.time);
    }
    /* The name that the client asks for next does not tell the site, and so cannot find this one.
     */
    if (wire_name_has_site(asked->name)) {
        discovery_table_expand(all, one);
    }
    return one;
}

/* The discovery that a request without a lookup may go on from, or NULL. */
static discovery_entry *find_before_request(discovery_table *all, const address *client,
                                            const dns_question *service, uint64_t time)
{
    search finder;
    tags_of_kerberos(&finder.wanted);
    search_begin(&finder, all, client, SEARCH_OPENED, time);
    discovery_entry *latest = search_next(&finder);
    while (latest != NULL && (latest->status == ENTRY_TENTATIVE || !latest->state->disc.kerberos)) {
        latest = search_next(&finder);
    }
    return latest != NULL && latest->state->disc.began == BEGAN_AFTER_NAMED_KDC &&
                   progress_is_check(&latest->state->disc)
               ? latest
               : clients_find(&all->index, client, service);
}

discovery_entry *beginning_without_lookup(discovery_table *all, const contact *seen, stamp when)
{
    uridoa_name name;
    dns_question service =
        question_of(seen->way.destination_port == KPASSWD_PORT ? "_kpasswd." : "_kerberos.", &name);
    service.type = 0;
    discovery_entry *earlier = find_before_request(all, &seen->way.source, &service, when.time);
    const story *last = earlier != NULL ? entry_last_request(earlier) : NULL;
    /* Straight after a reply that is too big, a SYN is surely the client's. */
    bool needs_tcp =
        seen->length == 0 && last != NULL && last->reply.error_code == KRB_ERR_RESPONSE_TOO_BIG &&
        earlier->state->disc.began != BEGAN_AFTER_TOO_BIG && entry_needs_tcp(earlier, when.time);
    discovery_entry *one =
        seen->length > 0 || needs_tcp
            ? beginning_with_lookup(all, earlier, &seen->way.source, seen->sender, &service, when)
            : discovery_table_add(all, &seen->way.source, seen->sender, &service, when,
                                  ENTRY_TENTATIVE);
    discovery *open = discovery_table_expand(all, one);
    open->locates = LOCATE_WITHOUT_DNS;
    open->began = needs_tcp ? BEGAN_AFTER_TOO_BIG : open->began;
    return one;
}

void beginning_confirm(discovery_table *all, discovery_entry *one, uint64_t time)
{
    if (one->status != ENTRY_TENTATIVE || !verdict_has_login(&one->state->disc)) {
        return;
    }
    uridoa_name name;
    dns_question service = question_of(one->state->disc.name, &name);
    discovery_entry *earlier = find_before_request(all, entry_client(one), &service, time);
    for (size_t at = 0; earlier == NULL && at < one->state->place_count; at++) {
        earlier = find_before_request(all, &one->state->places[at].entry->host, &service, time);
    }
    one->status = ENTRY_LATEST;
    succeed(all, earlier, one, time);
}

discovery_entry *beginning_with_kept_answer(discovery_table *all, discovery_entry *earlier,
                                            stamp when)
{
    const discovery_state *before = earlier->state;
    uridoa_name name;
    dns_question asked = question_of(before->disc.name, &name);
    discovery_entry *one = discovery_table_add(all, &before->disc.client, before->disc.sender,
                                               &asked, when, ENTRY_LATEST);
    discovery_take_answer(discovery_table_expand(all, one), &before->disc);
    for (size_t at = 0; at < before->place_count; at++) {
        clients_add_address(&all->index, one, &before->places[at].entry->host);
    }
    take_place_of(all, earlier, one, when.time);
    return one;
}
