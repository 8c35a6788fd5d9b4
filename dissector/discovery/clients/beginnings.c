#include "discovery/clients/beginnings.h"

#include "discovery/following/progress.h"
#include "discovery/protocols/kerberos.h"
#include "discovery/table/search.h"

/* Two programs on one host may be at it together. Then `earlier` goes on beside `next`, and each
 * has its own login. Otherwise `next` may be a further request of the earlier one's. */
static void take_place_of(roster *all, followed *earlier, followed *next, uint64_t now)
{
    bool may_go_on =
        followed_is_open(earlier) && !followed_has_reply(earlier) &&
        !(followed_is_idle(earlier) && time_since(followed_last_time(earlier), now) >= AT_ONCE);
    const discovery *open = may_go_on ? roster_open(all, earlier) : NULL;
    bool under_way =
        may_go_on && earlier->standing != STANDING_SUPERSEDED && progress_is_under_way(open, now);
    if (under_way || (may_go_on && progress_is_waiting(open))) {
        earlier->standing = under_way ? STANDING_CONCURRENT : STANDING_SUPERSEDED;
        if (under_way && progress_shortest_wait(open, now) != UINT64_MAX) {
            roster_open(all, next);
            next->detail->overlaps = earlier->detail->overlaps = true;
        }
        roster_displace(all, earlier, now);
        return;
    }
    if (followed_is_open(earlier)) {
        roster_conclude(all, earlier, ENDED_BY_LOOKUP, now);
    }
    const story *last = followed_last_request(earlier);
    if (last != NULL && !last->is_bare) {
        roster_open(all, next);
        GPtrArray *none = next->detail->login;
        next->detail->login = earlier->detail->login;
        earlier->detail->login = none;
    }
    roster_forget(all, earlier);
}

/* The discovery that the client of a new one may have made just before, or NULL. A client may ask
 * from its loopback, or over the other version of IP than it connects by. */
static followed *request_before(roster *all, const followed *one, uint64_t time)
{
    const address *client = followed_client(one);
    const discovery *named = all->last_named != NULL ? &all->last_named->detail->open : NULL;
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
static void follow_named_kdc(roster *all, followed *before, followed *one, uint64_t time)
{
    const discovery *named = &before->detail->open;
    const step *reply =
        named->seeks != SOUGHT_BY_URI && !followed_is_open(before) ? progress_reply(named) : NULL;
    if (reply == NULL || time_since(reply->last, time) >= AT_ONCE) {
        return;
    }
    roster_open(all, one)->began = BEGAN_AFTER_NAMED_KDC;
    /* Only a refused login is tried again, at a KDC from the lookup. */
    if (!reply_is_refusal(reply->attempt.link.reply) || named->request.is_for_service) {
        for (const step *each = reply; each >= step_at(named, 0); each--) {
            if (step_is_for_target(each) && !step_is_port_check(each)) {
                one->detail->open.named_kdc = each->peer;
            }
        }
    }
    clients_add_address(&all->index, one, &named->client);
    for (size_t at = 0; at < before->detail->place_count; at++) {
        clients_add_address(&all->index, one, &before->detail->places[at].entry->host);
    }
    if (named->seeks == SOUGHT_NOWHERE) {
        take_place_of(all, before, one, time);
    }
}

/* Puts `one` in place of `earlier`, which may be NULL. For Kerberos, returns request_before(). */
static followed *succeed(roster *all, followed *earlier, followed *one, uint64_t time)
{
    if (earlier != NULL) {
        take_place_of(all, earlier, one, time);
    }
    followed *before = request_before(all, one, time);
    if (before == NULL || !followed_is_of_kerberos(one)) {
        return NULL;
    }
    one->place.entry->last_replied = NULL;
    /* A request for the same name has given way already, so that one was for another realm. */
    if (before->phase == PHASE_LINGERING && before->detail->login->len > 0) {
        story_take_as_referral(login_last(before->detail->login));
    }
    return before;
}

followed *beginning_with_lookup(roster *all, followed *earlier, const address *client,
                                link_sender sender, const dns_question *asked, stamp when)
{
    followed *one = roster_add(all, client, sender, asked, when, STANDING_LATEST);
    followed *before = succeed(all, earlier, one, when.time);
    if (asked->type != URIDOA_TYPE_URI) {
        roster_open(all, one)->seeks =
            asked->type == URIDOA_TYPE_SRV ? SOUGHT_BY_SRV : SOUGHT_NOWHERE;
    }
    if (asked->type != 0 && followed_needs_tcp(one, when.time)) {
        one->detail->open.began = BEGAN_AFTER_TOO_BIG;
    } else if (asked->type == URIDOA_TYPE_URI && before != NULL) {
        follow_named_kdc(all, before, one, when.time);
    }
    /* The name that the client asks for next does not tell the site, and so cannot find this one.
     */
    if (wire_name_has_site(asked->name)) {
        roster_open(all, one);
    }
    return one;
}

/* The discovery that a request without a lookup may go on from, or NULL. */
static followed *find_before_request(roster *all, const address *client,
                                     const dns_question *service, uint64_t time)
{
    search finder;
    tags_of_kerberos(&finder.wanted);
    search_begin(&finder, all, client, SEARCH_OPENED, time);
    followed *latest = search_next(&finder);
    while (latest != NULL &&
           (latest->standing == STANDING_TENTATIVE || !latest->detail->open.kerberos)) {
        latest = search_next(&finder);
    }
    return latest != NULL && latest->detail->open.began == BEGAN_AFTER_NAMED_KDC &&
                   progress_is_check(&latest->detail->open)
               ? latest
               : clients_find(&all->index, client, service);
}

followed *beginning_without_lookup(roster *all, const contact *seen, stamp when)
{
    uridoa_name name;
    dns_question service =
        question_of(seen->way.destination_port == KPASSWD_PORT ? "_kpasswd." : "_kerberos.", &name);
    service.type = 0;
    followed *earlier = find_before_request(all, &seen->way.source, &service, when.time);
    const story *last = earlier != NULL ? followed_last_request(earlier) : NULL;
    /* Straight after a reply that is too big, a SYN is surely the client's. */
    bool needs_tcp = seen->length == 0 && last != NULL &&
                     last->reply.error_code == KRB_ERR_RESPONSE_TOO_BIG &&
                     earlier->detail->open.began != BEGAN_AFTER_TOO_BIG &&
                     followed_needs_tcp(earlier, when.time);
    followed *one =
        seen->length > 0 || needs_tcp
            ? beginning_with_lookup(all, earlier, &seen->way.source, seen->sender, &service, when)
            : roster_add(all, &seen->way.source, seen->sender, &service, when, STANDING_TENTATIVE);
    discovery *open = roster_open(all, one);
    open->seeks = SOUGHT_NOWHERE;
    open->began = needs_tcp ? BEGAN_AFTER_TOO_BIG : open->began;
    return one;
}

void beginning_confirm(roster *all, followed *one, uint64_t time)
{
    if (one->standing != STANDING_TENTATIVE || !verdict_has_login(&one->detail->open)) {
        return;
    }
    uridoa_name name;
    dns_question service = question_of(one->detail->open.name, &name);
    followed *earlier = find_before_request(all, followed_client(one), &service, time);
    for (size_t at = 0; earlier == NULL && at < one->detail->place_count; at++) {
        earlier = find_before_request(all, &one->detail->places[at].entry->host, &service, time);
    }
    one->standing = STANDING_LATEST;
    succeed(all, earlier, one, time);
}

followed *beginning_with_kept_answer(roster *all, followed *earlier, stamp when)
{
    const followed_detail *before = earlier->detail;
    uridoa_name name;
    dns_question asked = question_of(before->open.name, &name);
    followed *one =
        roster_add(all, &before->open.client, before->open.sender, &asked, when, STANDING_LATEST);
    discovery_take_answer(roster_open(all, one), &before->open);
    for (size_t at = 0; at < before->place_count; at++) {
        clients_add_address(&all->index, one, &before->places[at].entry->host);
    }
    take_place_of(all, earlier, one, when.time);
    return one;
}
